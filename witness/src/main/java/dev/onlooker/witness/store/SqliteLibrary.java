package dev.onlooker.witness.store;

import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.wire.NativeLibraries;
import java.nio.file.Path;
import java.util.List;
import org.sqlite.SQLiteJDBCLoader;

/** Loads SQLite's native code before the driver does, which would blame a failure on the store. */
final class SqliteLibrary {
  private static boolean loaded;

  private SqliteLibrary() {}

  /** It may unpack in {@code own} folders, if the temporary one will not do. */
  static synchronized void load(List<Path> own) {
    // A library that the user has installed needs no unpacking.
    if (loaded || System.getProperty("org.sqlite.lib.path") != null) {
      return;
    }
    try {
      loaded = NativeLibraries.load("org.sqlite.tmpdir", own, SqliteLibrary::initialize);
    } catch (NativeLibraries.NoFolderException e) {
      throw new StoreException("SQLite's native library cannot be unpacked: " + e.getMessage(), e);
    }
  }

  private static boolean initialize() {
    try {
      return SQLiteJDBCLoader.initialize();
    } catch (Exception e) {
      throw new StoreException(
          "SQLite's native library does not load from %s (%s); name another folder with -Dorg.sqlite.tmpdir"
              .formatted(
                  System.getProperty("org.sqlite.tmpdir", System.getProperty("java.io.tmpdir")),
                  e.getMessage()),
          e);
    }
  }
}
