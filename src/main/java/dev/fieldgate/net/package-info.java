/** What the HTTP clients and servers share: addresses, TLS and bounded reads. */
@NullMarked
package dev.fieldgate.net;

import org.jspecify.annotations.NullMarked;
