package io.expiringcache.spring

import java.util.function.Supplier
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.flow
import kotlinx.coroutines.flow.single
import kotlinx.coroutines.reactor.ReactorContext
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.yield
import org.springframework.cache.annotation.Cacheable
import reactor.util.context.Context

/** Flows, and suspend methods with the bulk annotations, all answered by the test. */
open class KotlinStreams(private val answer: Supplier<String>) {
  private suspend fun load(): String {
    yield()
    return answer.get()
  }

  @Cacheable("a") @CacheTtl("10m") @CacheTags("#id")
  open fun flow(id: String): Flow<String> = flow { emit(load()) }

  @Cacheable("a") @CacheTtl("10m") @CacheTags("#id")
  open suspend fun suspendedFlow(id: String): Flow<String> = flow { emit(load()) }

  @CacheableAll("a") @CacheTtl("10m") @CacheTags("'suspendedAll'")
  open suspend fun suspendedAll(ids: List<String>): Map<String, String> =
    ids.associateWith { load() }

  @CacheEvictAll("a") open suspend fun evictAll(ids: List<String>) = yield()

  @CacheEvictPrefix("a") open suspend fun evictPrefix(id: String) = yield()

  @CacheEvictTags("#id") open fun evictTag(id: String): Flow<String> = flow { emit(id) }

  @Cacheable("a")
  open suspend fun contextKeys(): Set<Any> =
    currentCoroutineContext()[ReactorContext]!!.context.stream().map { it.key }.toList().toSet()

  companion object {
    @JvmStatic
    fun contextKeys(bean: KotlinStreams, context: Context) =
      runBlocking(ReactorContext(context)) { bean.contextKeys() }

    @JvmStatic
    fun call(bean: KotlinStreams, method: String, id: String): Any? = runBlocking {
      when (method) {
        "flow" -> bean.flow(id).single()
        "suspendedFlow" -> bean.suspendedFlow(id).single()
        "suspendedAll" -> bean.suspendedAll(listOf(id))[id]
        "evictAll" -> bean.evictAll(listOf(id))
        "evictPrefix" -> bean.evictPrefix(id)
        else -> bean.evictTag(id).single()
      }
    }
  }
}
