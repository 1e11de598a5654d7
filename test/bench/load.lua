-- wrk's script. Arguments: a file with one "path<TAB>body" a line, and a token.
-- The lines are sent in turn. In a body, @N@ becomes a text that no other request has.
local lines, ready, headers = {}, {}, { ["Accept"] = "application/json" }
local sent, run = 0, ""

local function format(line, body)
  return wrk.format(body == "" and "GET" or "POST", line.path, headers, body ~= "" and body or nil)
end

function init(args)
  run = tostring(os.time())
  if args[2] then headers["Authorization"] = "Token " .. args[2] end
  for text in io.lines(args[1]) do
    local path, body = text:match("^([^\t]*)\t(.*)$")
    lines[#lines + 1] = { path = path, body = body }
    if body ~= "" then headers["Content-Type"] = "application/json" end
    if not body:find("@N@", 1, true) then ready[#lines] = format(lines[#lines], body) end
  end
end

function request()
  local index = sent % #lines + 1
  sent = sent + 1
  return ready[index] or format(lines[index], (lines[index].body:gsub("@N@", run .. "-" .. sent)))
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format(
    '\n{"requests":%d,"micros":%d,"failures":%d,"median":%d,"p99":%d}\n',
    summary.requests, summary.duration, errors.status + errors.connect + errors.write + errors.timeout,
    latency:percentile(50), latency:percentile(99)
  ))
end
