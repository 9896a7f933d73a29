package dev.onlooker.node.http;

import org.jspecify.annotations.Nullable;

/** A request that gets an error status. The message is for the client. */
final class HttpRefusal extends RuntimeException {
  final int status;

  HttpRefusal(int status, @Nullable String message) {
    super(message, null, false, false);
    this.status = status;
  }
}
