package dev.onlooker.node.catalog;

import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.fetch.Revalidator;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.ListConfig;
import dev.onlooker.node.config.LogList;
import dev.onlooker.witness.wire.Internal;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** Gets the bytes of one list, from its file or its URL, and checks their signature. */
@Internal
public final class ListLoader {
  private static final int MAX_KEPT = 8 << 20;
  private static final int MAX_SIGNATURE = 16 << 10;

  private final ListConfig list;
  private final Revalidator revalidator = new Revalidator(MAX_KEPT);

  public ListLoader(ListConfig list) {
    this.list = list;
  }

  /** Whether loading it opens no connection. */
  public boolean isLocal() {
    return list.isFile() && list.signed().stream().allMatch(signed -> isFile(signed.signature()));
  }

  /** Reads a list that {@link #isLocal}, or throws a {@link ConfigException}. */
  public byte[] read() {
    byte[] content = LogList.readFile(list);
    return list.signed()
        .map(signed -> verified(content, signed, readSignature(signed)))
        .orElse(content);
  }

  /** Files are read, and the signature is checked, on {@code worker}. */
  public CompletableFuture<byte[]> fetch(Fetcher fetcher, Executor worker) {
    CompletableFuture<byte[]> content =
        list.isFile()
            ? CompletableFuture.supplyAsync(() -> LogList.readFile(list), worker)
            : revalidator
                .get(fetcher, LogList.request(list))
                .toCompletionStage()
                .toCompletableFuture();
    return list.signed()
        .map(
            signed ->
                content.thenCompose(
                    bytes ->
                        signature(signed, fetcher, worker)
                            .thenApplyAsync(
                                signature -> verified(bytes, signed, signature), worker)))
        .orElse(content);
  }

  private static CompletableFuture<byte[]> signature(
      ListConfig.Signed signed, Fetcher fetcher, Executor worker) {
    if (isFile(signed.signature())) {
      return CompletableFuture.supplyAsync(() -> readSignature(signed), worker);
    }
    return fetcher
        .get(new Fetcher.Request(signed.signature(), Map.of(), MAX_SIGNATURE, Duration.ZERO))
        .map(answer -> answer.body())
        .toCompletionStage()
        .toCompletableFuture();
  }

  private static byte[] readSignature(ListConfig.Signed signed) {
    return LogList.readFile(Path.of(signed.signature()), MAX_SIGNATURE);
  }

  private byte[] verified(byte[] content, ListConfig.Signed signed, byte[] signature) {
    if (!signed.key().verifySha256(content, signature)) {
      throw new ConfigException(
          list
              + ": its signature does not verify under the list's key. The signature covers every"
              + " byte, so a copy with other line endings fails too");
    }
    return content;
  }

  private static boolean isFile(URI place) {
    return place.getScheme().equals("file");
  }
}
