-- wrk's script. Arguments: a file with one "method<TAB>path<TAB>body" a line, and a token.
-- The lines are sent in turn. In a body, @N@ becomes a text that no other request has, and @P@ a price.
local lines, ready, headers = {}, {}, { ["Accept"] = "application/json" }
local sent, run = 0, ""

local function format(line, body)
  return wrk.format(line.method, line.path, headers, body ~= "" and body or nil)
end

function init(args)
  run = tostring(os.time())
  for name, value in pairs(wrk.headers) do headers[name] = value end
  if args[2] then headers["Authorization"] = "Token " .. args[2] end
  for text in io.lines(args[1]) do
    local method, path, body = text:match("^([^\t]*)\t([^\t]*)\t(.*)$")
    lines[#lines + 1] = { method = method, path = path, body = body }
    if body ~= "" then headers["Content-Type"] = "application/json" end
    if not body:find("@[NP]@") then ready[#lines] = format(lines[#lines], body) end
  end
end

function request()
  local index = sent % #lines + 1
  sent = sent + 1
  if ready[index] then return ready[index] end
  local price = string.format("%.2f", (os.time() * 7 + sent) % 9973 / 100)
  return format(lines[index], (lines[index].body:gsub("@N@", run .. "-" .. sent):gsub("@P@", price)))
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format(
    '\n{"requests":%d,"micros":%d,"failures":%d,"median":%d,"p99":%d}\n',
    summary.requests, summary.duration, errors.status + errors.connect + errors.write + errors.timeout,
    latency:percentile(50), latency:percentile(99)
  ))
end
