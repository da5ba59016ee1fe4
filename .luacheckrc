max_line_length = 120
files["gateways"] = { std = "ngx_lua", read_globals = { "kong" } }
files["src/test"] = { std = "ngx_lua", globals = { "kong" } }
-- wrk calls a script's global functions.
files["bench"] = { std = "luajit", globals = { "wrk", "setup", "init", "delay", "request", "response", "done" } }
