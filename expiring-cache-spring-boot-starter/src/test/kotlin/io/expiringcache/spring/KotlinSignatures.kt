package io.expiringcache.spring

import java.util.concurrent.CompletableFuture
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.flow
import kotlinx.coroutines.future.await
import kotlinx.coroutines.future.future

/** The methods of the differential test that only Kotlin can declare. */
interface KotlinSignatures {
  /** Notes that a method's body has begun. */
  fun enter()

  /** Does the work of a method. */
  fun work(): CompletableFuture<Any?>

  suspend fun suspending(id: Int?): Any? {
    enter()
    return work().await()
  }

  suspend fun suspendingResult(id: Int?, result: Int?): Any? = suspending(id)

  fun flow(id: Int?): Flow<Any?> {
    enter()
    return flow { (work().await() as List<*>).forEach { emit(it) } }
  }
}

/** Starts a call of a suspend method on the calling thread. */
object SuspendingCalls {
  private val scope get() = CoroutineScope(Dispatchers.Unconfined)

  @JvmStatic fun start(bean: KotlinSignatures, id: Int?) = scope.future { bean.suspending(id) }

  @JvmStatic
  fun start(bean: KotlinSignatures, id: Int?, result: Int?) =
    scope.future { bean.suspendingResult(id, result) }
}
