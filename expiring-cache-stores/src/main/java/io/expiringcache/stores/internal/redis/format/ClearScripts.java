package io.expiringcache.stores.internal.redis.format;

/**
 * The scripts that clear caches and reclaim their space. See {@code Generations} for the idea, and
 * docs/redis-format.md for the marker's fields. They open with an HDEL so that a full Redis lets
 * them write.
 */
public final class ClearScripts {
  /** Lua would write a large number with an exponent. ARGV[1] is a bound for the next number. */
  private static final String MARKER =
      Scripts.NOW
          + """
      local marker = KEYS[1]
      local tried = redis.pcall('HDEL', marker, '')
      if type(tried) == 'table' and not string.find(tried.err, 'WRONGTYPE') then return tried end
      if type(tried) == 'table' then redis.call('DEL', marker) end
      local function after(n)
        return string.format('%.0f', math.max(n + 1, ARGV[1] + 1, time[1] * 1000000 + time[2]))
      end
      local m = redis.call('HMGET', marker, 'created', 'newest', 'reclaimed')
      if not (tonumber(m[1]) and tonumber(m[2]) and tonumber(m[3])) then
        local first = after(0)
        m = {first, first, first}
        redis.call('HSET', marker, 'created', first, 'newest', first, 'reclaimed', first, 'cleared:', first)
      end
      """;

  /** Returns its fields, or none if it is as the caller knows it. */
  public static final String READ_MARKER =
      MARKER
          + """
      if table.concat(m, ' ') == ARGV[2] then return {} end
      return redis.call('HGETALL', marker)
      """;

  /**
   * As {@link #READ_MARKER}, but a marker that is gone is not made anew. The caller's claim to
   * restore it, ARGV[3], is noted in its place and published on the channel ARGV[4].
   */
  public static final String READ_OR_CLAIM_MARKER =
      """
      if not redis.pcall('HGET', KEYS[1], 'created') then
        redis.call('HDEL', KEYS[1], '')
        redis.call('HSET', KEYS[1], 'restoring', ARGV[3])
        redis.call('PUBLISH', ARGV[4], ARGV[3])
        return {}
      end
      """
          + READ_MARKER;

  /** Writes the fields that follow the claim, unless the marker was made or lost since that. */
  public static final String RESTORE_MARKER =
      """
      local f = redis.call('HMGET', KEYS[1], 'restoring', 'created')
      if f[1] ~= ARGV[1] or f[2] then return 0 end
      redis.call('HDEL', KEYS[1], '')
      for i = 2, #ARGV, 2 do redis.call('HSET', KEYS[1], ARGV[i], ARGV[i + 1]) end
      return redis.call('HDEL', KEYS[1], 'restoring')
      """;

  /**
   * Clears a cache, or all, and returns the new generation. Nodes that notice the same loss give
   * the same cause, and how many milliseconds ago the loss ended. If another has cleared for that
   * cause since then, it returns 0. Past 10,000 names, all caches are cleared, so that the marker
   * stays small.
   */
  public static final String CLEAR =
      MARKER
          + """
      local cache, cause = ARGV[2], ARGV[3]
      if cause ~= '' then
        local last = redis.call('HMGET', marker, 'cause', 'purged')
        if last[1] == cause and now - (tonumber(last[2]) or 0) < tonumber(ARGV[7]) then return 0 end
        redis.call('HSET', marker, 'cause', cause, 'purged', now)
      end
      local generation = after(m[2])
      if cache == '' or redis.call('HLEN', marker) > 10000 then
        cache = ''
        for _, field in ipairs(redis.call('HKEYS', marker)) do
          if string.sub(field, 1, 8) == 'cleared:' then redis.call('HDEL', marker, field) end
        end
      end
      redis.call('HSET', marker, 'newest', generation, 'cleared:' .. cache, generation)
      redis.call('PUBLISH', ARGV[4], ARGV[5] .. generation .. ARGV[6])
      return tonumber(generation)
      """;

  /**
   * Takes or renews the right to reclaim, and returns the newest generation, or 0 if another node
   * has the right.
   */
  public static final String BEGIN_RECLAIMING =
      MARKER
          + """
      local r = redis.call('HMGET', marker, 'reclaimer', 'reclaiming')
      if r[1] ~= ARGV[2] and (tonumber(r[2]) or 0) > now then return 0 end
      redis.call('HSET', marker, 'reclaimer', ARGV[2], 'reclaiming', now + LEASE)
      return tonumber(m[2])
      """
              .replace("LEASE", "" + Scripts.LEASE_MILLIS);

  /** Notes how far it has come, and publishes the remaining arguments. */
  public static final String END_RECLAIMING =
      MARKER
          + """
      if tonumber(ARGV[2]) > tonumber(m[3]) then redis.call('HSET', marker, 'reclaimed', ARGV[2]) end
      redis.call('HDEL', marker, 'reclaimer', 'reclaiming')
      for i = 4, #ARGV do redis.call('PUBLISH', ARGV[3], ARGV[i]) end
      return 1
      """;

  /** Deletes the keys whose stamps are older than their generations, which are the arguments. */
  public static final String DELETE_CLEARED =
      """
      for i, key in ipairs(KEYS) do
        local stamp = redis.pcall('HGET', key, 'generation')
        if (tonumber(stamp) or 0) < tonumber(ARGV[i]) then redis.call('DEL', key) end
      end
      return 1
      """;

  private ClearScripts() {}
}
