package io.expiringcache.stores

import java.io.Serializable

sealed interface Stock {
  object SoldOut : Stock

  data object Unknown : Stock, Serializable

  data class Left(val count: Int) : Stock
}

data class Offer(val name: String, val tags: List<String>, val stock: Stock)

class Report(val title: String) {
  val heading: String by lazy { title.uppercase() }

  override fun toString() = heading
}

object KotlinValues {
  @JvmStatic
  fun all(): Map<String, Any> =
    mapOf(
      "object" to Stock.SoldOut,
      "data object" to Stock.Unknown,
      "data class" to Offer("tea", listOf("a", "b"), Stock.Left(2)),
      "data class with an object" to Offer("tea", emptyList(), Stock.SoldOut),
      "emptyList" to emptyList<String>(),
      "emptyMap" to emptyMap<String, Int>(),
      "emptySet" to emptySet<String>(),
      "buildList" to buildList { add("a") },
      "buildSet" to buildSet { add("a") },
      "buildMap" to buildMap { put("a", 1) },
      "Pair" to ("a" to 1L),
      "Pair of a data class" to ("a" to Stock.Left(1)),
      "Triple" to Triple(1, "b", listOf(2, 3)),
      "lazy" to lazy { "a" }.also { it.value },
      "lazy property" to Report("a"),
      "range" to 1..5,
      "Unit" to Unit,
      "ArrayDeque" to ArrayDeque(listOf(1, 2)),
      "Regex" to Regex("a+"),
    )
}
