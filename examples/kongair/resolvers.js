// The resolvers hold no authorization: each calls a REST service, and passes the caller's token on.
import { EventEmitter, on } from "node:events";
import { GraphQLError } from "graphql";

const announcements = new EventEmitter().setMaxListeners(0);
const channel = (origin) => (origin ? `from ${origin}` : "all");
const withQuery = (path, parameters) => `${path}?${new URLSearchParams(parameters)}`;
const page = (items, first) => items.slice(0, Math.max(first, 0));

/** What resolvers get as their context: a client of each service, acting for this caller. */
export function clientsFor(services, authorization) {
  const client = (url) => async (path, body) => {
    const response = await fetch(url + path, {
      method: body ? "POST" : "GET",
      headers: { "content-type": "application/json", ...(authorization && { authorization }) },
      body: body && JSON.stringify(body),
    });
    const reply = await response.json();
    if (!response.ok) throw new GraphQLError(reply.message, { extensions: { code: `SERVICE_${response.status}` } });
    return reply;
  };
  return Object.fromEntries(Object.entries(services).map(([name, url]) => [name, client(url)]));
}

const routeOf = ({ routeId }, { routes }) => routes(`/routes/${encodeURIComponent(routeId)}`);

const customerOf = ({ customerId }, { customers }) => customers(`/customers/${encodeURIComponent(customerId)}`);

async function flightOf({ flightNumber, date }, { flights }) {
  return { ...(await flights(`/flights/${encodeURIComponent(flightNumber)}`)), date };
}

async function bookingsOf(customerId, first, { bookings }) {
  return page(await bookings(withQuery("/bookings", { customerId })), first);
}

export const resolvers = {
  Query: {
    me: (_root, _args, { customers }) => customers("/me"),
    routes: async (_root, { origin, first }, { routes }) =>
      page(await routes(withQuery("/routes", { origin: origin ?? "" })), first),
    flights: async (_root, { date, first }, { flights }) =>
      page(await flights("/flights"), first).map((flight) => ({ ...flight, date })),
    bookings: (_root, { customerId, first }, clients) => bookingsOf(customerId, first, clients),
  },
  Mutation: {
    async createBooking(_root, { input }, clients) {
      await Promise.all([flightOf(input, clients), customerOf(input, clients)]);
      return clients.bookings("/bookings", input);
    },
    async scheduleFlight(_root, args, clients) {
      const { origin } = await routeOf(args, clients);
      const flight = { ...(await clients.flights("/flights", args)), date: new Date().toISOString().slice(0, 10) };
      announcements.emit(channel(), flight);
      announcements.emit(channel(origin), flight);
      return flight;
    },
  },
  Subscription: {
    newFlights: {
      subscribe: (_root, { origin }) => on(announcements, channel(origin)),
      resolve: ([flight]) => flight,
    },
  },
  Flight: {
    route: (flight, _args, clients) => routeOf(flight, clients),
    seatsLeft: ({ number, date }, _args, { bookings }) =>
      bookings(withQuery("/seats-left", { flightNumber: number, date })),
  },
  Booking: {
    flight: (booking, _args, clients) => flightOf(booking, clients),
    customer: (booking, _args, clients) => customerOf(booking, clients),
  },
  Customer: {
    bookings: ({ id }, { first }, clients) => bookingsOf(id, first, clients),
  },
};
