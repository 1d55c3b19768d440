package io.expiringcache.stores.internal.redis.format;

/**
 * The scripts of {@code TagMarkers}. KEYS[1] is the log of invalidations and the other keys are
 * markers. ARGV[1] is a number of that log, and ARGV[2] the cache.
 */
public final class TagScripts {
  /**
   * A log that is lost is made anew from the clock, above every entry's number. So is one that has
   * not reached the caller's number, which may be from a forged message: an entry with that number
   * would outlast the invalidations below it.
   */
  private static final String LOG =
      Scripts.NOW
          + """
      local log, since, cache = KEYS[1], tonumber(ARGV[1]), ARGV[2]
      local function after(n)
        return string.format('%.0f', math.max(n + 1, since + 1, time[1] * 1000000 + time[2]))
      end
      local state = redis.pcall('HMGET', log, 'floor', 'latest')
      if state.err and not string.find(state.err, 'WRONGTYPE') then return state end
      local floor, latest = tonumber(state[1]), tonumber(state[2])
      if not (floor and latest) or since > latest then
        local first = after(0)
        redis.call(state.err and 'DEL' or 'HDEL', log, state.err and log or '')
        redis.call('HSET', log, 'floor', first, 'latest', first)
        floor, latest = tonumber(first), tonumber(first)
      end
      """;

  public static final String LATEST = LOG + "return latest";

  /**
   * Makes the markers for an entry, unless one of its tags may have been invalidated since its load
   * began. Returns 1 or 0, and the latest number. ARGV[3] is the entry's life, and then come the
   * tags' stripes.
   */
  public static final String ADMIT =
      LOG
          + """
      if since < floor then return {0, latest} end
      for i = 2, #KEYS do
        if (tonumber(redis.call('HGET', log, ARGV[i + 2])) or 0) > since then return {0, latest} end
      end
      for i = 2, #KEYS do
        local from = tonumber(redis.pcall('HGET', KEYS[i], cache)) or math.huge
        if from > since and type(redis.pcall('HSET', KEYS[i], cache, ARGV[1])) == 'table' then break end
        if redis.call('PTTL', KEYS[i]) < tonumber(ARGV[3]) then redis.call('PEXPIRE', KEYS[i], ARGV[3]) end
      end
      if tonumber(ARGV[3]) > LONG_LIFE and (tonumber(redis.call('HGET', log, 'lasting')) or 0) < now + ARGV[3] then
        redis.pcall('HSET', log, 'lasting', now + 2 * ARGV[3])
      end
      return {1, latest}
      """
              .replace("LONG_LIFE", "" + SweepScripts.LONG_LIFE_MILLIS);

  /** Returns 1 if an entry still counts. */
  public static final String CHECK =
      LOG
          + """
      if since < floor then return 0 end
      for i = 2, #KEYS do
        if (tonumber(redis.pcall('HGET', KEYS[i], cache)) or math.huge) > since then return 0 end
      end
      return 1
      """;

  /**
   * Invalidates the tags from a cache or from all, or with no markers every tag, and returns its
   * number. ARGV[3] to ARGV[5] are the channel and the message around that number, and then come
   * the stripes. The HDEL lets a full Redis write.
   */
  public static final String INVALIDATE =
      LOG
          + """
      local number = after(latest)
      redis.call('HDEL', log, '')
      redis.call('HSET', log, 'latest', number, #KEYS == 1 and 'floor' or 'latest', number)
      for i = 2, #KEYS do
        redis.call('HSET', log, ARGV[i + 4], number)
        if cache == '' or type(redis.pcall('HDEL', KEYS[i], cache)) == 'table' then redis.call('DEL', KEYS[i]) end
      end
      redis.call('PUBLISH', ARGV[3], ARGV[4] .. number .. ARGV[5])
      return tonumber(number)
      """;

  /**
   * Deletes a value from its entry, KEYS[1], unless it has been replaced. The key then lives as
   * long as the other versions' values do, or a running load's token.
   */
  public static final String DISCARD =
      Scripts.NOW
          + """
      local key = KEYS[1]
      local value = redis.pcall('HGET', key, 'value:' .. ARGV[1])
      if type(value) ~= 'string' or string.sub(value, 1, #ARGV[2]) ~= ARGV[2] then return 0 end
      redis.call('HDEL', key, 'value:' .. ARGV[1], 'until:' .. ARGV[1])
      local last = 0
      for _, field in ipairs(redis.call('HKEYS', key)) do
        if string.sub(field, 1, 6) == 'until:' then last = math.max(last, tonumber(redis.call('HGET', key, field)) or 0) end
      end
      redis.call('HSET', key, 'until', last)
      redis.call('PEXPIREAT', key, math.max(last, redis.call('HGET', key, 'token') and now + TOKEN or 1))
      return 1
      """
              .replace("TOKEN", "" + Scripts.TOKEN_MILLIS);

  private TagScripts() {}
}
