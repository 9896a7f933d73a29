package dev.onlooker.node;

import dev.onlooker.node.config.Address;
import dev.onlooker.witness.wire.Internal;
import java.net.BindException;

/** A node could not take its place on the network. The message says what to do. */
public final class StartException extends RuntimeException {
  private final boolean portInUse;

  private StartException(String message, boolean portInUse) {
    super(message);
    this.portInUse = portInUse;
  }

  /** {@code key} is the setting that gave the address. */
  @Internal
  public static StartException cannotListen(String key, Address address, Throwable cause) {
    String reason = String.valueOf(cause.getMessage()).lines().findFirst().orElse("");
    boolean inUse = cause instanceof BindException && reason.contains("in use");
    return new StartException(
        inUse
            ? "cannot listen on "
                + address
                + ": the port is in use; stop the program that has it, or change \""
                + key
                + '"'
            : "cannot listen on "
                + address
                + " ("
                + reason
                + "); set \""
                + key
                + "\" to an address of this machine",
        inUse);
  }

  public boolean isPortInUse() {
    return portInUse;
  }
}
