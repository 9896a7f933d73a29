package dev.onlooker.node.config;

/** Something that the user wrote is wrong. The message is one line: where, what, and what to do. */
public final class ConfigException extends RuntimeException {
  public ConfigException(String message) {
    super(message);
  }
}
