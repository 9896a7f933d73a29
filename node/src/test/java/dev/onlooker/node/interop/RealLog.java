package dev.onlooker.node.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.source.SourceType;
import dev.onlooker.node.Api;
import dev.onlooker.node.Processes;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;

/**
 * A log that its makers' own server runs, on loopback. Restoring it from a backup and adding other
 * entries forks it, as it would in the field.
 */
public abstract class RealLog implements AutoCloseable {
  /** A submission may wait a second for its checkpoint, and hundreds would crowd a busy host. */
  private static final int AT_ONCE = 64;

  public final Log log;
  public final SourceType type;

  /** Its public key, as base64 DER. */
  public final String key;

  final Path folder;
  final Processes processes;
  final KeyPair keys;

  /** Never goes back, so that no two entries are the same, even across a restore. */
  private int made;

  RealLog(Path folder, String origin, SourceType type, KeyPair keys)
      throws IOException, MalformedException {
    this.folder = Files.createDirectories(folder);
    this.processes = new Processes(folder);
    this.type = type;
    this.keys = keys;
    PublicKey publicKey = PublicKey.fromSpki(keys.getPublic().getEncoded());
    this.key = publicKey.toString();
    this.log =
        new Log(origin, type.format(), List.of(type.adapt(NoteKey.unnamed(publicKey), origin)));
  }

  /** Where a monitor reads it. */
  public abstract String url();

  /** The size of the head that it has published. */
  public abstract long size() throws Exception;

  /** Starts the server on whatever it has stored, and returns once it takes entries. */
  public abstract void start() throws Exception;

  /** Keeps a copy of its storage. The server goes on running. */
  public abstract void backUp() throws Exception;

  /** Puts that copy back, and starts the server again. */
  public abstract void restore() throws Exception;

  /** Submits an entry of its kind, which no other {@code number} gives. */
  abstract CompletableFuture<Void> submitSample(int number);

  /** Submits new entries until it has published a head of this size. */
  public final void growTo(long size) throws Exception {
    for (long left = size - size(); left > 0; left -= AT_ONCE) {
      LongStream.range(0, Math.min(left, AT_ONCE))
          .mapToObj(unused -> submitSample(made++))
          .toList()
          .forEach(CompletableFuture::join);
    }
    awaitSize(size);
  }

  public final void awaitSize(long size) {
    Api.eventually(() -> assertThat(size()).isEqualTo(size));
  }

  /** A configuration entry that polls it. */
  public final String polled() {
    return "  - { origin: '%s', key: '%s', type: %s, url: '%s', poll: 50ms }\n"
        .formatted(log.origin(), key, type.id(), url());
  }

  static Api at(int port) {
    return new Api(URI.create("http://127.0.0.1:" + port));
  }

  /** Waits for a good answer, or fails with the server's output as soon as it has ended. */
  static void awaitReady(Processes.Started server, int port, String path) {
    Api.eventually(
        () -> {
          if (server.process().isAlive()) {
            assertThat(at(port).get(path).status()).as(server::output).isEqualTo(200);
          }
        });
    assertThat(server.process().isAlive()).as(server::output).isTrue();
  }

  static void requireAccepted(Api.Answer answer) {
    assertThat(answer.status()).as(answer::text).isIn(200, 201);
  }

  @Override
  public void close() throws IOException {
    processes.close();
  }
}
