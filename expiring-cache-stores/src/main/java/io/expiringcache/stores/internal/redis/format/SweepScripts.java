package io.expiringcache.stores.internal.redis.format;

/** The scripts of {@code TagSweeper}. See docs/redis-format.md for their fields of the tag log. */
public final class SweepScripts {
  /** What expires within this time is left to Redis. Markers outlive entries by some seconds. */
  static final long LONG_LIFE_MILLIS = 3_660_000;

  /** Takes or renews the right to sweep for a minute. Returns 0 if no pass is due. */
  public static final String LEASE =
      Scripts.NOW
          + """
      local f = redis.pcall('HMGET', KEYS[1], 'lasting', 'sweep', 'sweeper')
      if (tonumber(f[1]) or 0) < now or (f[3] ~= ARGV[1] and (tonumber(f[2]) or 0) > now) then return 0 end
      redis.call('HDEL', KEYS[1], '')
      redis.call('HSET', KEYS[1], 'sweeper', ARGV[1], 'sweep', now + 60000)
      return 1
      """;

  /** For each marker, when it expires, or 0 if that is soon. PTTL does not count as a use. */
  public static final String EXPIRIES =
      Scripts.NOW
          + """
      local expiries = {}
      for i, key in ipairs(KEYS) do
        local left = redis.call('PTTL', key)
        expiries[i] = left > LONG_LIFE and now + left or 0
      end
      return expiries
      """
              .replace("LONG_LIFE", "" + LONG_LIFE_MILLIS);

  /**
   * Reads entries until it has seen a megabyte. Returns how many keys it has dealt with, the
   * longest life of those that it did not read, and then {key, version, head} for each tagged
   * value.
   */
  public static final String TAGGED_VALUES =
      """
      local reply, bytes = {0, 0}, 0
      for i, key in ipairs(KEYS) do
        local left = redis.call('PTTL', key)
        local fields = left > LONG_LIFE and redis.pcall('HGETALL', key) or {}
        if left <= LONG_LIFE then reply[2] = math.max(reply[2], left) end
        for j = 1, #fields, 2 do
          local value = fields[j + 1]
          bytes = bytes + #value
          if string.sub(fields[j], 1, 6) == 'value:' and string.sub(value, 1, 12) == '{"format":3,' then
            local _, last = string.find(value, '"record":', 1, true)
            if last then reply[#reply + 1] = {key, string.sub(fields[j], 7), string.sub(value, 1, last + 1)} end
          end
        end
        reply[1] = i
        if bytes > 1000000 then break end
      end
      return reply
      """
          .replace("LONG_LIFE", "" + LONG_LIFE_MILLIS);

  /**
   * Lets markers live for ARGV[1] more milliseconds, where 0 deletes them. It spares one whose
   * expiry has moved past the one that follows in the arguments, by more than the clock's jitter.
   */
  public static final String DELETE_UNUSED =
      Scripts.NOW
          + """
      for i, key in ipairs(KEYS) do
        local left = redis.call('PTTL', key)
        if left > tonumber(ARGV[1]) and now + left < ARGV[i + 1] + 20 then redis.call('PEXPIRE', key, ARGV[1]) end
      end
      return 1
      """;

  /**
   * Sets the time of the next pass, at least ARGV[1] milliseconds away. Unless ARGV[2] says that
   * this one was worthwhile, the pause doubles, up to a day.
   */
  public static final String END =
      Scripts.NOW
          + """
      local last = ARGV[2] ~= 'true' and tonumber(redis.call('HGET', KEYS[1], 'pause')) or 0
      local pause = math.max(2000, ARGV[1], math.min(2 * last, 86400000))
      redis.call('HDEL', KEYS[1], 'sweeper')
      redis.call('HSET', KEYS[1], 'pause', pause, 'sweep', now + pause)
      return 1
      """;

  private SweepScripts() {}
}
