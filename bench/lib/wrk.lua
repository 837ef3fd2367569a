-- Sends the requests of a file in turn. Each line is a path, a tab, and headers parted by tabs.
local requests, at, pause = {}, 0, 0

function init(args)
  for line in io.lines(args[1]) do
    local headers = {}
    for name, value in line:gmatch('\t([^:]+): ([^\t]*)') do headers[name] = value end
    requests[#requests + 1] = wrk.format('GET', line:match('^[^\t]+'), headers)
  end
  pause = tonumber(args[2])
  -- Uneven pauses keep the connections from falling into step.
  if pause > 0 then delay = function() return math.random(0, 2 * pause) end end
  print('ready')
  io.flush()
end

function request()
  at = at % #requests + 1
  return requests[at]
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format('{"requests":%d,"micros":%d,"p99":%d,"failed":%d}\n', summary.requests, summary.duration,
    latency:percentile(99), errors.connect + errors.read + errors.write + errors.status + errors.timeout))
end
