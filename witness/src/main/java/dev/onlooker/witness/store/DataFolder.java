package dev.onlooker.witness.store;

import dev.onlooker.witness.Cosigner;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.UUID;

/**
 * A witness's identity: a key together with its store. Neither opens without the other, and only
 * one process has them at a time. Every failure is a {@link StoreException}.
 */
public final class DataFolder implements AutoCloseable {
  private static final String KEYS = "keys.json";
  private static final String STORE = "store.db";
  private static final List<List<String>> SCHEMA =
      List.of(List.of("CREATE TABLE identity (store_id TEXT NOT NULL) STRICT"));

  private final FolderLock lock;
  private final SigningKey key;
  private final Database database;

  private DataFolder(FolderLock lock, SigningKey key, Database database) {
    this.lock = lock;
    this.key = key;
    this.database = database;
  }

  /** Makes a new key and an empty store, and opens them. It never overwrites either. */
  public static DataFolder create(Path folder) {
    try {
      Files.createDirectories(folder);
      FolderLock lock = FolderLock.acquire(folder);
      try (lock) {
        populate(folder);
      }
    } catch (IOException e) {
      throw new StoreException("cannot write " + folder + ": " + DurableFiles.reason(e), e);
    }
    return open(folder);
  }

  private static void populate(Path folder) throws IOException {
    for (String name : List.of(KEYS, STORE)) {
      if (Files.exists(folder.resolve(name), LinkOption.NOFOLLOW_LINKS)) {
        throw new StoreException(
            folder.resolve(name)
                + " already exists, and is never overwritten; choose another folder");
      }
    }
    String storeId = UUID.randomUUID().toString();
    DurableFiles.write(folder.resolve(STORE), new byte[0]);
    try (Database database = Database.open(folder.resolve(STORE))) {
      database.migrate("identity", SCHEMA);
      Database.await(database.write(sql -> sql.update("INSERT INTO identity VALUES (?)", storeId)));
    }
    // The key comes last, so that a crash here leaves no key without a store.
    new KeyFile(storeId, SigningKey.generate()).write(folder.resolve(KEYS));
  }

  public static DataFolder open(Path folder) {
    Path store = folder.resolve(STORE);
    try {
      if (Files.notExists(folder.resolve(KEYS))) {
        throw new StoreException(
            folder
                + " has no "
                + KEYS
                + "; check \"data\" in the configuration, or make a witness with \"onlooker"
                + " init\"");
      }
      KeyFile keys = KeyFile.read(folder.resolve(KEYS));
      if (Files.notExists(store) || Files.size(store) == 0) {
        throw new StoreException(
            "the store "
                + store
                + " is missing or empty, and without it these keys could cosign a"
                + " fork; put the store back, or start a new identity with \"onlooker init\"");
      }
      FolderLock lock = FolderLock.acquire(folder);
      try {
        return new DataFolder(lock, keys.ed25519(), openStore(store, keys.storeId()));
      } catch (RuntimeException e) {
        lock.close();
        throw e;
      }
    } catch (IOException e) {
      throw new StoreException("cannot open " + folder + ": " + DurableFiles.reason(e), e);
    }
  }

  private static Database openStore(Path store, String storeId) {
    Database database = Database.open(store);
    try {
      if (!Database.await(database.read(DataFolder::storeIds)).equals(List.of(storeId))) {
        throw new StoreException(
            store
                + " is not the store of these keys; put their own store back, or start a new"
                + " identity with \"onlooker init\"");
      }
      database.migrate("identity", SCHEMA);
      return database;
    } catch (RuntimeException e) {
      database.close();
      throw e;
    }
  }

  private static List<String> storeIds(Sql sql) throws SQLException {
    return sql.first("SELECT 1 FROM sqlite_schema WHERE name = 'identity'", row -> true).isEmpty()
        ? List.of()
        : sql.all("SELECT store_id FROM identity", row -> row.getString(1));
  }

  /** This folder's key, signing under {@code name}. */
  public Cosigner cosigner(String name) throws MalformedException {
    return new Cosigner(name, key);
  }

  public Database database() {
    return database;
  }

  @Override
  public void close() {
    database.close();
    lock.close();
  }
}
