package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Internal;
import java.util.Objects;

/** The release that is running. */
@Internal
public final class Version {
  private Version() {}

  public static String number() {
    return Objects.requireNonNullElse(
        Version.class.getPackage().getImplementationVersion(), "unpackaged");
  }

  /** How it names itself to other servers. */
  public static String userAgent() {
    return "Onlooker/" + number();
  }
}
