package dev.onlooker.node.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.SecretFile;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Made-up logs, whose keys all come from one secret in a folder. Whoever has that secret can fork
 * them, and so raise alerts on a witness that lists them.
 */
public final class Fleet {
  public static final String NETWORK_LIST = "logs.txt";
  public static final String OMNIWITNESS_LIST = "logs.yaml";

  /** One of the logs. */
  record Member(String origin, SigningKey key) {
    NoteKey vkey() {
      return NoteKey.forLog(origin, key.publicKey());
    }
  }

  private final Path folder;
  private final List<Member> members;

  /**
   * The same folder gives the same logs each time, and a larger fleet begins with a smaller one.
   */
  public Fleet(Path folder, int size) {
    this.folder = folder;
    try {
      Files.createDirectories(folder);
    } catch (IOException e) {
      throw new ConfigException("cannot write " + folder + ": " + DurableFiles.reason(e));
    }
    byte[] secret =
        SecretFile.readOrCreate(
                folder.resolve("secret"), () -> Bytes.of(SigningKey.generate().seed()) + "\n")
            .getBytes(UTF_8);
    String prefix = "bench.invalid/" + Hash.sha256(secret).hex().substring(0, 8) + "/";
    members =
        IntStream.range(0, size).parallel().mapToObj(i -> member(prefix + i, secret)).toList();
  }

  private static Member member(String origin, byte[] secret) {
    try {
      return new Member(
          origin, SigningKey.fromSeed(Hash.hmac(secret, origin.getBytes(UTF_8)).toArray()));
    } catch (MalformedException e) {
      throw new IllegalStateException("a hash is as long as a seed", e);
    }
  }

  List<Member> members() {
    return members;
  }

  /** Writes the logs down in the two forms that witnesses read. */
  public void writeLists() {
    write(
        NETWORK_LIST,
        "logs/v0\n",
        log -> "\nvkey " + log.vkey() + "\nqpd 2147483647\ncontact none\n");
    write(
        OMNIWITNESS_LIST,
        "Logs:\n",
        log ->
            "  - { Origin: %s, URL: 'https://%1$s', PublicKey: '%s', Feeder: none }\n"
                .formatted(log.origin, log.vkey()));
  }

  private void write(String name, String header, Function<Member, String> entry) {
    Path file = folder.resolve(name);
    try {
      DurableFiles.write(
          file,
          members.stream().map(entry).collect(Collectors.joining("", header, "")).getBytes(UTF_8));
    } catch (IOException e) {
      throw new ConfigException("cannot write " + file + ": " + DurableFiles.reason(e));
    }
  }
}
