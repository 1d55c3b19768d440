package io.expiringcache.spring

import java.util.concurrent.CompletableFuture
import kotlinx.coroutines.runBlocking
import org.springframework.cache.annotation.CacheConfig
import org.springframework.cache.annotation.CacheEvict
import org.springframework.cache.annotation.CachePut
import org.springframework.cache.annotation.Cacheable

@JvmInline value class Id(val number: Long)

@JvmInline value class Code(val text: String)

/** The JVM sees a value class as its content in a parameter, and as a box in a collection. */
@CacheConfig(cacheNames = ["a"])
open class ValueClassSource {
  private var version = 0

  open fun change() {
    version++
  }

  @Cacheable open fun one(id: Id) = "v$version"

  @Cacheable open fun byCode(code: Code) = "v$version"

  @Cacheable open fun nullable(id: Id?) = "v$version"

  @Cacheable open suspend fun suspending(id: Id) = "v$version"

  @Cacheable open fun page(id: Id, page: Int) = "v$version"

  @CacheableAll open fun many(ids: List<Id>) = ids.associateWith { "v$version" }

  @CacheableAll open fun manyByCode(codes: Set<Code>) = codes.associateWith { "v$version" }

  @CacheableAll
  open fun manyLater(ids: List<Id>): CompletableFuture<Map<Id, String>> =
    CompletableFuture.completedFuture(ids.associateWith { "v$version" })

  @CachePut open fun put(id: Id) = "v$version"

  @CacheEvict open fun evict(id: Id) {}

  @CacheEvict(key = "#id") open fun evictByExpression(id: Id) {}

  @CacheEvict open fun evictCode(code: Code) {}

  @CacheEvictAll open fun evictAll(ids: List<Id>) {}

  @CacheEvictAll open fun evictCodes(codes: List<Code>) {}

  @CacheEvictPrefix open fun evictPrefix(id: Id) {}
}

/** Calls the source by name, since Java cannot call a method that takes a value class. */
object ValueClassCalls {
  @JvmStatic
  fun call(source: ValueClassSource, method: String): Any? {
    val id = Id(7)
    val code = Code("x")
    return when (method) {
      "one" -> source.one(id)
      "byCode" -> source.byCode(code)
      "nullable" -> source.nullable(id)
      "suspending" -> runBlocking { source.suspending(id) }
      "page" -> source.page(id, 1)
      "many" -> source.many(listOf(id))[id]
      "manyByCode" -> source.manyByCode(setOf(code))[code]
      "manyLater" -> source.manyLater(listOf(id)).join()[id]
      "put" -> source.put(id)
      "evict" -> source.evict(id)
      "evictByExpression" -> source.evictByExpression(id)
      "evictCode" -> source.evictCode(code)
      "evictAll" -> source.evictAll(listOf(id))
      "evictCodes" -> source.evictCodes(listOf(code))
      "evictPrefix" -> source.evictPrefix(id)
      else -> error(method)
    }
  }
}
