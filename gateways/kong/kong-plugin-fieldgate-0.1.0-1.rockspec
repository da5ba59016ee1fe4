package = "kong-plugin-fieldgate"
version = "0.1.0-1"

-- Install with `luarocks make` from this folder, which fetches nothing.
source = { url = "file://." }

description = {
  summary = "Has Fieldgate authorize each GraphQL request that passes through Kong",
  license = "Apache-2.0",
}

-- Kong brings lua-resty-http.
dependencies = { "lua >= 5.1" }

build = {
  type = "builtin",
  modules = {
    ["kong.plugins.fieldgate.handler"] = "kong/plugins/fieldgate/handler.lua",
    ["kong.plugins.fieldgate.schema"] = "kong/plugins/fieldgate/schema.lua",
  },
}
