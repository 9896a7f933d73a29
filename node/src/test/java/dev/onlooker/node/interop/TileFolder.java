package dev.onlooker.node.interop;

import dev.onlooker.node.Folders;
import dev.onlooker.node.LogServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The folder that a Tessera log writes, and the file server that its operator must add. */
final class TileFolder implements AutoCloseable {
  final Path path;
  final LogServer server = new LogServer();

  private final Path backup;

  TileFolder(Path parent) {
    path = parent.resolve("storage");
    backup = parent.resolve("backup");
    server.serve(path::resolve);
  }

  long size() throws IOException {
    return Long.parseLong(Files.readAllLines(path.resolve("checkpoint")).get(1));
  }

  /** The log must be stopped. */
  void backUp() throws IOException {
    // Its index of duplicates has sparse files of gigabytes, and the log rebuilds it.
    Folders.delete(path.resolve(".state/antispam"));
    Folders.copy(path, backup);
  }

  /** The log must be stopped. */
  void restore() throws IOException {
    Folders.copy(backup, path);
  }

  @Override
  public void close() {
    server.close();
  }
}
