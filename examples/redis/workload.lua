-- Returns the reading named by ARGV[1]. Redis picks a key's encoding as the key is written, so
-- memory_kb, the objective and hence the first reading, writes the data anew.
local keys = 40

local function size(k) return 25 * k end

local function memory_kb()
  local bytes = 0
  for k = 1, keys do
    local hash, ranking = 'hash:' .. k, 'ranking:' .. k
    local value = string.rep('v', 8 + k * 37 % 100)
    local fields, scores = {}, {}
    for i = 1, size(k) do
      fields[2 * i - 1], fields[2 * i] = 'field:' .. i, value
      scores[2 * i - 1], scores[2 * i] = size(k) - i, 'field:' .. i
    end
    redis.call('del', hash, ranking)
    redis.call('hset', hash, unpack(fields))
    redis.call('zadd', ranking, unpack(scores))
    bytes = bytes + redis.call('memory', 'usage', hash, 'samples', 0) + redis.call('memory', 'usage', ranking, 'samples', 0)
  end
  return bytes / 1024
end

local function microseconds()
  local now = redis.call('time')
  return now[1] * 1e6 + now[2]
end

local function time_lookups(k, fields)
  local began = microseconds()
  for i = 1, 10 do
    local field = 'field:' .. math.ceil(fields * i / 10)
    redis.call('hget', 'hash:' .. k, field)
    redis.call('zscore', 'ranking:' .. k, field)
  end
  return microseconds() - began
end

-- The time of a look-up, as a multiple of that in the smallest keys. Timing the two in turn, and taking
-- the fastest of five rounds, keeps the computer's speed and its other work out of the reading.
local function slowdown()
  local total = 0
  for k = 1, keys do
    local own, smallest = math.huge, math.huge
    for _ = 1, 5 do
      own, smallest = math.min(own, time_lookups(k, size(k))), math.min(smallest, time_lookups(1, size(1)))
    end
    total = total + own / smallest
  end
  return total / keys
end

return tostring(({memory_kb = memory_kb, slowdown = slowdown})[ARGV[1]]())
