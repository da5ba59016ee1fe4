// KongAir's four REST services, each on its own loopback port, with their data in memory.
import { once } from "node:events";
import express from "express";
import { createRemoteJWKSet, jwtVerify } from "jose";

const SEATS = 180;
const MAX_FLIGHTS = 1000;
const MAX_BOOKINGS = 10000;

function routesService(app) {
  const routes = [
    { id: "LHR-JFK", origin: "LHR", destination: "JFK", minutes: 480 },
    { id: "LHR-SFO", origin: "LHR", destination: "SFO", minutes: 660 },
    { id: "JFK-LHR", origin: "JFK", destination: "LHR", minutes: 420 },
    { id: "SIN-KUL", origin: "SIN", destination: "KUL", minutes: 65 },
  ];
  app.get("/routes", ({ query }, response) =>
    response.json(routes.filter((route) => !query.origin || route.origin === query.origin)),
  );
  serveOne(app, "/routes", routes, "id");
}

function flightsService(app) {
  const flights = [
    { number: "KA101", routeId: "LHR-JFK", departs: "09:15" },
    { number: "KA102", routeId: "LHR-SFO", departs: "11:40" },
    { number: "KA103", routeId: "JFK-LHR", departs: "19:30" },
    { number: "KA104", routeId: "SIN-KUL", departs: "07:05" },
  ];
  app.get("/flights", (_request, response) => response.json(flights));
  serveOne(app, "/flights", flights, "number");
  app.post("/flights", ({ body }, response) => {
    if (flights.length >= MAX_FLIGHTS) return response.status(409).json({ message: "The timetable is full" });
    flights.push({ ...body, number: `KA${101 + flights.length}` });
    response.status(201).json(flights.at(-1));
  });
}

function bookingsService(app, requireToken) {
  const bookings = [
    { id: "B1", customerId: "C1", flightNumber: "KA101", date: "2030-06-01", seat: "23A" },
    { id: "B2", customerId: "C2", flightNumber: "KA102", date: "2030-06-01", seat: "2C", frequentFlierNumber: "FF-2" },
  ];
  const aboard = ({ flightNumber, date }) =>
    bookings.filter((booking) => booking.flightNumber === flightNumber && booking.date === date);
  app.get("/seats-left", ({ query }, response) => response.json(SEATS - aboard(query).length));
  app.use(requireToken);
  app.get("/bookings", ({ query }, response) =>
    response.json(bookings.filter((booking) => booking.customerId === query.customerId)),
  );
  app.post("/bookings", ({ body }, response) => {
    if (bookings.length >= MAX_BOOKINGS || aboard(body).length >= SEATS) {
      return response.status(409).json({ message: "No seat is left" });
    }
    const held = aboard(body).find((booking) => booking.seat === body.seat);
    if (held?.customerId === body.customerId) return response.json(Object.assign(held, body));
    if (held) return response.status(409).json({ message: `Seat ${body.seat} is taken` });
    bookings.push({ ...body, id: `B${bookings.length + 1}` });
    response.status(201).json(bookings.at(-1));
  });
}

function customersService(app, requireToken) {
  const customers = [
    {
      id: "C1",
      name: "Basic Traveller",
      email: "basic@example.com",
      paymentMethods: [{ brand: "Visa", last4: "4242" }],
    },
    { id: "C2", name: "Gold Traveller", email: "gold@example.com", paymentMethods: [{ brand: "Amex", last4: "0005" }] },
  ];
  app.use(requireToken);
  app.get("/me", (_request, response) =>
    response.json(customers.find((customer) => customer.id === response.locals.claims.customer_id) ?? null),
  );
  serveOne(app, "/customers", customers, "id");
}

function serveOne(app, path, records, key) {
  app.get(`${path}/:key`, ({ params }, response) => {
    const record = records.find((candidate) => candidate[key] === params.key);
    response.status(record ? 200 : 404).json(record ?? { message: `There is no ${params.key} in ${path}` });
  });
}

/** The services ask who is calling, and leave what that caller may do to Fieldgate. */
function tokenCheck(issuer) {
  const keys = createRemoteJWKSet(new URL(`${issuer}/protocol/openid-connect/certs`));
  return async (request, response, next) => {
    try {
      const token = request.get("authorization")?.replace(/^Bearer /i, "");
      response.locals.claims = (await jwtVerify(token, keys, { issuer, audience: "fieldgate" })).payload;
    } catch {
      return response.status(401).json({ message: "This service needs the caller's token" });
    }
    next();
  };
}

/** Resolves to each service's URL. */
export async function startServices(issuer) {
  const requireToken = tokenCheck(issuer);
  const start = async (service) => {
    const app = express().use(express.json());
    service(app, requireToken);
    const server = app.listen(0, "127.0.0.1");
    await once(server, "listening");
    return `http://127.0.0.1:${server.address().port}`;
  };
  return {
    routes: await start(routesService),
    flights: await start(flightsService),
    bookings: await start(bookingsService),
    customers: await start(customersService),
  };
}
