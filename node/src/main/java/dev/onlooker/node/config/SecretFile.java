package dev.onlooker.node.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Supplier;

/** A file that holds a secret, which the node makes up the first time that it is needed. */
@Internal
public final class SecretFile {
  private static final int MAX_BYTES = 64 * 1024;

  private SecretFile() {}

  public static String readOrCreate(Path file, Supplier<String> fresh) {
    try {
      if (Files.notExists(file)) {
        DurableFiles.write(file, fresh.get().getBytes(UTF_8));
      }
    } catch (IOException e) {
      throw new ConfigException("cannot write " + file + ": " + DurableFiles.reason(e));
    }
    return read(file);
  }

  public static String read(Path file) {
    try {
      String secret = TextFile.read(file, MAX_BYTES).strip();
      if (secret.isEmpty()) {
        throw new MalformedException("it is empty");
      }
      return secret;
    } catch (MalformedException e) {
      throw new ConfigException(file + ": " + e.getMessage());
    }
  }
}
