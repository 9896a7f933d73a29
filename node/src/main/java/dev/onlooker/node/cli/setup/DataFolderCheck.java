package dev.onlooker.node.cli.setup;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.onlooker.node.config.Config;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.SecretFile;
import dev.onlooker.node.config.VaultConfig;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.store.DataFolder;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.store.OwnKey;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * Finds what in the data folder and the files of secrets would keep a node from starting. It opens
 * no connection, takes no lock and changes nothing, so the node may be running.
 */
final class DataFolderCheck {
  private static final String STORE = "store.db";
  private static final byte[] SQLITE_HEADER = "SQLite format 3\0".getBytes(US_ASCII);

  private DataFolderCheck() {}

  static List<String> warnings(Config config) {
    var warnings = new ArrayList<>(ofFolder(config));
    config
        .admin()
        .flatMap(admin -> ofSecret("admin.tokenFile", admin.tokenFile(), config))
        .ifPresent(warnings::add);
    config
        .bastion()
        .flatMap(Config.Bastion::keyFile)
        .flatMap(file -> ofSecret("bastion.key", file, config))
        .ifPresent(warnings::add);
    config
        .signer()
        .map(
            vault ->
                vault instanceof VaultConfig.Agent agent
                    ? agent.socket()
                    : ((VaultConfig.Token) vault).module())
        .filter(Files::notExists)
        .ifPresent(path -> warnings.add("signer: there is no " + path));
    return warnings;
  }

  /** The node makes such a file if it is missing, but not the folder for it. */
  private static Optional<String> ofSecret(String key, Path file, Config config) {
    if (Files.notExists(file)) {
      return Optional.ofNullable(file.getParent())
          .filter(folder -> !folder.equals(config.data()) && Files.notExists(folder))
          .map(folder -> key + ": there is no folder " + folder + " to make it in");
    }
    try {
      SecretFile.read(file);
      return Optional.empty();
    } catch (ConfigException e) {
      return Optional.of(key + ": " + e.getMessage());
    }
  }

  private static List<String> ofFolder(Config config) {
    Path data = config.data();
    if (Files.notExists(data)) {
      return List.of(
          "there is no data folder "
              + data
              + ", so the node will not start; check the path, put it back with \"onlooker"
              + " restore\", or make a witness with \"onlooker init\"");
    }
    if (Files.isRegularFile(data)) {
      return List.of(data + " is a file, but \"data\" names the folder of keys.json and the store");
    }
    var warnings = new ArrayList<String>();
    try {
      warnings.addAll(ofKeys(config, DataFolder.publicKeys(data)));
    } catch (StoreException e) {
      warnings.add(String.valueOf(e.getMessage()));
    }
    if (config.store().isEmpty()) {
      ofSqlite(data.resolve(STORE)).ifPresent(warnings::add);
    }
    if (Files.isDirectory(data) && !Files.isWritable(data)) {
      warnings.add("this user cannot write to " + data + ", as the node must");
    }
    return warnings;
  }

  private static List<String> ofKeys(Config config, List<OwnKey> keys) {
    Instant now = Instant.now();
    List<Algorithm> inUse =
        keys.stream()
            .filter(key -> now.isBefore(key.until()))
            .map(key -> key.publicKey().algorithm())
            .toList();
    return config.cosign().stream()
        .filter(kind -> !inUse.contains(kind))
        .map(
            kind ->
                "%s has no %s key in use; make one with \"onlooker rotate-key\""
                    .formatted(config.data(), kind.id()))
        .sorted()
        .toList();
  }

  private static Optional<String> ofSqlite(Path store) {
    return flawOf(store)
        .map(
            flaw ->
                "the store %s %s, so the node will not start; put it back with \"onlooker restore\""
                    .formatted(store, flaw));
  }

  private static Optional<String> flawOf(Path store) {
    if (Files.notExists(store)) {
      return Optional.of("is missing");
    }
    if (Files.exists(store) && !Files.isRegularFile(store)) {
      return Optional.of("is not a file");
    }
    try (InputStream in = Files.newInputStream(store)) {
      byte[] header = in.readNBytes(SQLITE_HEADER.length);
      return Arrays.equals(header, SQLITE_HEADER)
          ? Optional.empty()
          : Optional.of(header.length == 0 ? "is empty" : "is not an SQLite database");
    } catch (IOException e) {
      return Optional.of("cannot be read (" + DurableFiles.reason(e) + ")");
    }
  }
}
