package dev.onlooker.witness.store;

import static java.util.Objects.requireNonNull;

import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.wire.Internal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * Copies of a data folder. A copy forgets what was cosigned after it was taken, so it is marked: a
 * node that starts from it cosigns nothing until it has asked its peers.
 */
public final class Backups {
  private Backups() {}

  /**
   * Writes the keys and a consistent copy of the store to a new folder. The node may be running.
   */
  public static void take(Path data, Path backup) {
    copy(data, backup);
  }

  /** Puts a backup in a data folder that has no store. */
  public static void restore(Path backup, Path data) {
    for (String name : List.of(DataFolder.KEYS, DataFolder.STORE)) {
      if (Files.isDirectory(backup) && Files.notExists(backup.resolve(name))) {
        throw new StoreException(
            backup + " has no " + name + "; give a folder that \"onlooker backup\" wrote");
      }
    }
    if (Files.notExists(backup)) {
      throw new StoreException("there is no backup at " + backup + "; check the path");
    }
    copy(backup, data);
  }

  /** Marks a PostgreSQL store that was restored by that database's own tools. */
  public static void mark(Path data, Postgres store) {
    mark(data, Optional.of(store), Optional.empty());
  }

  /**
   * The same for a store of either kind that was put back by other means.
   *
   * @param toAsk whom this replica can ask, so that no other ends the wait before it has started
   */
  @Internal
  public static void mark(Path data, Optional<Postgres> store, Optional<WaitStore.Parties> toAsk) {
    try (DataFolder folder = DataFolder.open(data, store)) {
      toAsk.ifPresent(folder.waits()::register);
      pause(folder.database());
    }
  }

  private static void copy(Path from, Path to) {
    try {
      KeyFile keys = DataFolder.readKeys(from);
      Sqlite source = DataFolder.existingStore(from);
      FolderLock lock = FolderLock.acquire(Files.createDirectories(to));
      try (lock) {
        Path store = to.resolve(DataFolder.STORE);
        Path keyFile = to.resolve(DataFolder.KEYS);
        for (Path file : List.of(store, to.resolve(DataFolder.STORE + "-wal"))) {
          if (Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
            throw new StoreException(
                file
                    + " already exists, and is never overwritten; move it away, or choose another"
                    + " folder");
          }
        }
        boolean hasKeys = Files.exists(keyFile, LinkOption.NOFOLLOW_LINKS);
        if (hasKeys && !KeyFile.read(keyFile).storeId().equals(keys.storeId())) {
          throw new StoreException(
              keyFile + " is another witness's, and is never overwritten; choose another folder");
        }
        copyStore(source, keys.storeId(), store);
        // Keys that are there already may have been rotated since.
        if (!hasKeys) {
          keys.write(keyFile);
        }
      }
    } catch (IOException e) {
      throw new StoreException(
          "cannot copy " + from + " to " + to + ": " + DurableFiles.reason(e), e);
    }
  }

  /** The copy takes the store's name only once it is marked. */
  private static void copyStore(Sqlite source, String storeId, Path store) throws IOException {
    Path draft =
        Files.createTempFile(requireNonNull(store.toAbsolutePath().getParent()), ".draft", "");
    try {
      try (Database original = Database.open(source)) {
        Database.await(original.read(sql -> sql.update("VACUUM INTO ?", draft.toString())));
      }
      try (Database copy = StoreIdentity.open(new Sqlite(draft), storeId)) {
        pause(copy);
      }
      DurableFiles.rename(draft, store);
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  private static void pause(Database database) {
    Database.await(
        database.write(sql -> sql.update(HeadTable.PAUSE, Instant.now().getEpochSecond())));
  }
}
