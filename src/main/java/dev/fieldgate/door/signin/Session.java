package dev.fieldgate.door.signin;

import dev.fieldgate.identity.SessionFault;

/** What a request's cookies come to. */
sealed interface Session {
    record Active(String token) implements Session {
        @Override
        public String toString() {
            return "Active";
        }
    }

    /** The browser must go to the login form, or back to the page that it first asked for. */
    record Redirect(String location) implements Session {}

    record Failed(SessionFault fault) implements Session {}
}
