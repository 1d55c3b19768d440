package io.expiringcache.spring

import java.util.concurrent.CompletableFuture
import java.util.concurrent.atomic.AtomicInteger
import java.util.function.Supplier
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.future.future
import kotlinx.coroutines.withContext
import org.springframework.cache.annotation.CacheEvict
import org.springframework.cache.annotation.Cacheable
import org.springframework.cache.annotation.Caching

/** Suspend methods, all answered by the test. */
open class SuspendingSource {
  private var answer = Supplier<String?> { "first" }
  private val calls = AtomicInteger()

  open fun answer(answer: Supplier<String?>) {
    this.answer = answer
  }

  open fun calls() = calls.get()

  private suspend fun load(): String? =
    withContext(Dispatchers.Default) {
      calls.incrementAndGet()
      answer.get()
    }

  @Cacheable("a") open suspend fun plain(id: Int) = load()

  @Cacheable("a", sync = true) open suspend fun sync(id: Int) = load()

  @Cacheable("a", key = "#id") @CacheTtl("10m") open suspend fun keyed(id: Int) = load()

  @Cacheable("a") @CacheTags("#result") open suspend fun tagged(id: Int) = load()

  @CacheEvictTags("#result") open suspend fun evictTag() = load()

  @Caching(cacheable = [Cacheable("a")], evict = [CacheEvict("b")])
  open suspend fun mixed(id: Int) = load()
}

/** Caches the same keys as the source, which it calls from another thread. */
open class SuspendingService(private val source: SuspendingSource) {
  @Cacheable("a", sync = true)
  open suspend fun find(id: Int) = withContext(Dispatchers.IO) { source.sync(id) }
}

/** Starts a call on the calling thread, which it holds until the call first suspends. */
object Coroutines {
  private val scope get() = CoroutineScope(Dispatchers.Unconfined)

  @JvmStatic
  fun start(source: SuspendingSource, method: String, id: Int): CompletableFuture<String?> =
    scope.future {
      when (method) {
        "plain" -> source.plain(id)
        "sync" -> source.sync(id)
        "keyed" -> source.keyed(id)
        "tagged" -> source.tagged(id)
        "evictTag" -> source.evictTag()
        else -> source.mixed(id)
      }
    }

  @JvmStatic
  fun start(service: SuspendingService, id: Int): CompletableFuture<String?> =
    scope.future { service.find(id) }
}
