package io.expiringcache.stores.internal.redis.format;

/**
 * The scripts, each atomic on its key. See docs/redis-format.md for the fields of a key's hash.
 *
 * <p>An invalidation deletes the whole hash, and with it every version's value and the token that
 * running loads must show to save theirs. Scripts are sent whole each time: retrying a digest that
 * the server had forgotten would let a later command overtake an earlier one.
 *
 * <p>Two rules of Redis fix the order of their steps. It checks its memory only until a script's
 * first write, so saving a value comes first, and an HDEL, even of nothing, lets the rest through.
 * And in a slot that is being moved, a script cannot touch a key again once it has deleted it.
 */
public final class Scripts {
  /** A load that takes longer than this loses its token, and is not kept. */
  public static final long TOKEN_MILLIS = 300_000;

  /** How long other nodes wait for a holder that has stopped renewing its lease. */
  static final long LEASE_MILLIS = 4000;

  static final String NOW =
      """
      local time = redis.call('TIME')
      local now = time[1] * 1000 + math.floor(time[2] / 1000)
      """;

  /**
   * The cache's generation. Where one script may touch any keys, the marker is the last of them,
   * and is newer than what the caller knows while a clear's message is on its way.
   */
  private static final String GENERATION =
      """
      local count, generation = #KEYS, ARGV[1]
      if ARGV[2] ~= '' then
        local m = redis.pcall('HMGET', KEYS[count], 'cleared:', ARGV[2])
        for i = 1, 2 do if (tonumber(m[i]) or 0) > tonumber(generation) then generation = m[i] end end
        count = count - 1
      end
      """;

  /** For each key: {life left, record}, {0, token}, {-1} if another node is loading it, or {}. */
  public static final String READ =
      NOW
          + GENERATION
          + """
      local unstamped, version, intent, id = ARGV[3], ARGV[4], ARGV[5], ARGV[6]
      local function read(key)
        local f = redis.pcall('HMGET', key, 'value:' .. version, 'until:' .. version, 'token', 'leased:' .. version, 'generation')
        if f.err then redis.call('DEL', key) f = {} end
        local cleared = (tonumber(f[5]) or tonumber(unstamped)) < tonumber(generation)
        if cleared then f = {} end
        local left = f[1] and (tonumber(f[2]) or 0) - now or 0
        if left > 0 and intent ~= 'REFRESH' then return {left, f[1]} end
        if intent == 'READ' then return {} end
        local alone = intent == 'LOAD_ALONE'
        if alone and (tonumber(f[4]) or 0) > now then return {-1} end
        local token = f[3] or id
        if type(redis.pcall('HSET', key, 'token', token, 'generation', f[5] or generation)) == 'table' then return {} end
        if cleared then
          for _, field in ipairs(redis.call('HKEYS', key)) do
            if field ~= 'token' and field ~= 'generation' then redis.call('HDEL', key, field) end
          end
        end
        redis.call('HINCRBY', key, 'loads', 1)
        if alone then redis.call('HSET', key, 'holder:' .. version, id, 'leased:' .. version, now + LEASE) end
        if redis.call('PTTL', key) < TOKEN then redis.call('PEXPIRE', key, TOKEN) end
        return {0, token}
      end
      local replies = {}
      for i = 1, count do replies[i] = read(KEYS[i]) end
      return replies
      """
              .replace("LEASE", "" + LEASE_MILLIS)
              .replace("TOKEN", "" + TOKEN_MILLIS);

  /** Ends a load, and saves its record if there is one. Returns 0 if the load was invalidated. */
  public static final String FINISH =
      NOW
          + """
      local key, version, token, id, record = KEYS[1], ARGV[1], ARGV[2], ARGV[3], ARGV[4]
      local f = redis.pcall('HMGET', key, 'token', 'holder:' .. version, 'until')
      if f.err or f[1] ~= token then return 0 end
      local last = tonumber(f[3]) or 0
      if record ~= '' then
        local later = math.max(last, now + ARGV[5])
        local saved = redis.pcall('HSET', key, 'value:' .. version, record, 'until:' .. version, now + ARGV[5], 'until', later)
        if type(saved) ~= 'table' then last = later end
      end
      redis.call('HDEL', key, unpack(f[2] == id and {'holder:' .. version, 'leased:' .. version} or {''}))
      local alone = redis.call('HINCRBY', key, 'loads', -1) <= 0
      if alone and last <= now then redis.call('DEL', key) return 1 end
      if alone then redis.call('HDEL', key, 'token', 'loads') end
      if alone or redis.call('PTTL', key) < last - now then redis.call('PEXPIREAT', key, last) end
      return 1
      """;

  public static final String RENEW =
      NOW
          + """
      if redis.pcall('HGET', KEYS[1], 'holder:' .. ARGV[1]) ~= ARGV[2] then return 0 end
      redis.pcall('HSET', KEYS[1], 'leased:' .. ARGV[1], now + LEASE)
      return 1
      """
              .replace("LEASE", "" + LEASE_MILLIS);

  /**
   * Publishes messages too. A master that has been demoted would accept those alone and not pass
   * them on, so a message always goes with a DEL, which it refuses.
   */
  public static final String REMOVE =
      """
      redis.call('DEL', KEYS[1])
      for i = 2, #ARGV do redis.call('PUBLISH', ARGV[1], ARGV[i]) end
      return 1
      """;

  /**
   * One that arrives late, or finds Redis full, only removes. Only where slots can move does it
   * remove the old fields one by one.
   */
  public static final String PUT =
      NOW
          + GENERATION
          + """
      local deadline = now + ARGV[7]
      local probe = redis.pcall('HSET', KEYS[1], 'until', 0)
      local refused = type(probe) == 'table'
      local keep = now <= tonumber(ARGV[8]) and not (refused and string.find(probe.err, 'OOM'))
      local wipe = refused or not keep or count < #KEYS
      if wipe then redis.call('DEL', KEYS[1]) end
      if keep then
        for _, field in ipairs(wipe and {} or redis.call('HKEYS', KEYS[1])) do
          if field ~= 'until' then redis.call('HDEL', KEYS[1], field) end
        end
        redis.call('HSET', KEYS[1], 'value:' .. ARGV[5], ARGV[6], 'until:' .. ARGV[5], deadline, 'until', deadline, 'generation', generation)
        redis.call('PEXPIREAT', KEYS[1], deadline)
      end
      return redis.call('PUBLISH', ARGV[3], ARGV[4])
      """;

  /**
   * Raises a count that only shows, later, whether the server has lost writes. Returns the count
   * that it found, or 0, and the address of an object in the server's process.
   */
  public static final String COUNT =
      """
      redis.call('HDEL', KEYS[1], '')
      local found = tonumber(redis.call('HGET', KEYS[1], 'count')) or 0
      if found < tonumber(ARGV[1]) then redis.call('HSET', KEYS[1], 'count', ARGV[1]) end
      redis.call('PEXPIRE', KEYS[1], 86400000)
      return {found, tostring(redis)}
      """;

  /**
   * Tries the commands that the other scripts use, or with a second argument only those that
   * invalidations need, to no effect. Returns the first that fails, and its error.
   */
  public static final String PROBE =
      """
      local key = KEYS[1]
      local commands = {{'DEL', key}, {'PUBLISH', ARGV[1], ''}}
      if not ARGV[2] then
        for _, command in ipairs({{'TIME'}, {'HSET', key, 'a', 0}, {'HINCRBY', key, 'a', 1},
          {'HGET', key, 'a'}, {'HMGET', key, 'a'}, {'HGETALL', key}, {'HKEYS', key}, {'HLEN', key},
          {'HDEL', key, ''}, {'PTTL', key}, {'PEXPIRE', key, 1}, {'PEXPIREAT', key, 1}}) do
          commands[#commands + 1] = command
        end
      end
      for _, command in ipairs(commands) do
        local reply = redis.pcall(unpack(command))
        if type(reply) == 'table' and reply.err then return {command[1], reply.err} end
      end
      return {}
      """;

  private Scripts() {}
}
