-- wrk's side of a load: builds each request, and checks each reply.
-- luacheck: globals setup init request response done wrong, read globals wrk
local threads, bodies, tokens = {}, {}, {}
local serial, expected
wrong = 0

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  for line in io.lines(args[1]) do
    table.insert(bodies, line)
  end
  for line in io.lines(args[2]) do
    if #tokens < tonumber(args[3]) then
      table.insert(tokens, { ["Content-Type"] = "application/json", Authorization = "Bearer " .. line })
    end
  end
  serial, expected = tonumber(args[4]), args[5]
  math.randomseed(serial)
end

function request()
  serial = serial + 1
  local body = bodies[math.random(#bodies)]
  local mark = body:find("#", 1, true)
  if mark then
    body = body:sub(1, mark - 1) .. serial .. body:sub(mark + 1)
  end
  return wrk.format("POST", nil, tokens[math.random(#tokens)], body)
end

function response(status, _, body)
  if status ~= 200 or body ~= expected then
    wrong = wrong + 1
  end
end

function done(summary)
  local errors = summary.errors
  local failed = threads[1]:get("wrong") + errors.connect + errors.read + errors.write
  print(string.format('{"requests":%d,"micros":%d,"failed":%d}', summary.requests, summary.duration, failed))
end
