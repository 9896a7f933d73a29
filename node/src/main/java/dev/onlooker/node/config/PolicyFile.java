package dev.onlooker.node.config;

import dev.onlooker.witness.policy.Policy;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.nio.file.Path;

/** A policy in a file that a person may have saved. */
@Internal
public final class PolicyFile {
  private static final int MAX_BYTES = 4 << 20;

  private PolicyFile() {}

  public static Policy read(Path file) {
    try {
      return Policy.parse(TextFile.read(file, MAX_BYTES));
    } catch (MalformedException e) {
      throw new ConfigException(
          file + (": " + e.getMessage()).replaceFirst("^: line ([0-9]+):", ":$1:"));
    }
  }
}
