package dev.onlooker.witness;

/** The store could not do what was asked. The message names the cause and the next step. */
public sealed class StoreException extends RuntimeException {
  public StoreException(String message) {
    super(message);
  }

  public StoreException(String message, Throwable cause) {
    super(message, cause);
  }

  /** The database server is down, out of reach or read-only, which may pass by itself. */
  public static final class Unavailable extends StoreException {
    public Unavailable(String message, Throwable cause) {
      super(message, cause);
    }
  }

  /** Too many writes are waiting for a commit. Nothing was written; a retry may succeed. */
  public static final class Busy extends StoreException {
    public Busy() {
      super("too many requests are waiting for a commit; try again shortly");
    }
  }
}
