package dev.onlooker.witness.vault;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.crypto.SigningException;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.UnixDomainSocketAddress;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * An ssh-agent (draft-ietf-sshm-ssh-agent). Each request has a connection of its own, so an agent
 * that restarts is picked up again.
 */
public record SshAgent(Path socket) implements Vault {
  private static final byte REQUEST_IDENTITIES = 11;
  private static final byte IDENTITIES_ANSWER = 12;
  private static final byte SIGN_REQUEST = 13;
  private static final byte SIGN_RESPONSE = 14;
  private static final byte[] ED25519 = "ssh-ed25519".getBytes(UTF_8);
  private static final int MAX_MESSAGE = 256 * 1024;
  private static final int TIMEOUT_SECONDS = 10;

  /** Keys are named by their fingerprints, as {@code ssh-add -l} prints them. */
  @Override
  public Map<String, PublicKey> keys() {
    return exchange(
        new byte[] {REQUEST_IDENTITIES},
        IDENTITIES_ANSWER,
        answer -> {
          var keys = new LinkedHashMap<String, PublicKey>();
          for (int left = answer.getInt(); left > 0; left--) {
            byte[] blob = next(answer);
            next(answer); // The key's comment.
            ByteBuffer fields = ByteBuffer.wrap(blob);
            if (Arrays.equals(next(fields), ED25519)) {
              keys.put(
                  "SHA256:" + Hash.sha256(blob).base64().replace("=", ""),
                  PublicKey.ed25519(next(fields)));
            }
          }
          return keys;
        });
  }

  @Override
  public byte[] sign(PublicKey key, byte[] message) {
    byte[] blob = Bytes.concat(framed(ED25519), framed(key.material()));
    byte[] noFlags = new byte[Integer.BYTES];
    return exchange(
        Bytes.concat(new byte[] {SIGN_REQUEST}, framed(blob), framed(message), noFlags),
        SIGN_RESPONSE,
        answer -> {
          ByteBuffer signature = ByteBuffer.wrap(next(answer));
          next(signature); // The algorithm's name.
          return next(signature);
        });
  }

  private interface Reader<T> {
    T read(ByteBuffer answer) throws MalformedException;
  }

  private <T> T exchange(byte[] request, byte expected, Reader<T> reader) {
    try (SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
      // A blocking channel has no timeout, but closing it ends the wait.
      var finished = new CompletableFuture<Boolean>();
      var unused =
          finished
              .completeOnTimeout(false, TIMEOUT_SECONDS, TimeUnit.SECONDS)
              .thenRun(() -> close(channel));
      try {
        for (ByteBuffer out = ByteBuffer.wrap(framed(request)); out.hasRemaining(); ) {
          channel.write(out);
        }
        ByteBuffer answer = read(channel, read(channel, Integer.BYTES).getInt());
        if (answer.get() != expected) {
          throw new SigningException(
              this + " refused; check that it is unlocked and holds the key");
        }
        return reader.read(answer);
      } finally {
        finished.complete(true);
      }
    } catch (IOException | MalformedException | BufferUnderflowException e) {
      throw new SigningException(
          "cannot use "
              + this
              + " ("
              + Objects.requireNonNullElse(e.getMessage(), "no usable answer")
              + "); check that it is running");
    }
  }

  private static void close(SocketChannel channel) {
    try {
      channel.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static ByteBuffer read(SocketChannel channel, int length) throws IOException {
    if (length < 1 || length > MAX_MESSAGE) {
      throw new IOException("its answer has an impossible length");
    }
    ByteBuffer buffer = ByteBuffer.allocate(length);
    while (buffer.hasRemaining()) {
      if (channel.read(buffer) < 0) {
        throw new IOException("it hung up");
      }
    }
    return buffer.flip();
  }

  private static byte[] framed(byte[] bytes) {
    return ByteBuffer.allocate(Integer.BYTES + bytes.length)
        .putInt(bytes.length)
        .put(bytes)
        .array();
  }

  private static byte[] next(ByteBuffer fields) {
    int length = fields.getInt();
    if (length < 0 || length > fields.remaining()) {
      throw new BufferUnderflowException();
    }
    byte[] bytes = new byte[length];
    fields.get(bytes);
    return bytes;
  }

  @Override
  public String toString() {
    return "the ssh-agent at " + socket;
  }
}
