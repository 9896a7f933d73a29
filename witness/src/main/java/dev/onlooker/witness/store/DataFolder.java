package dev.onlooker.witness.store;

import dev.onlooker.witness.CosignedHead;
import dev.onlooker.witness.Cosigner;
import dev.onlooker.witness.Standing;
import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.crypto.Signer;
import dev.onlooker.witness.crypto.SigningException;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.vault.Vault;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * A witness's identity: a key together with its store. Neither opens without the other, and only
 * one process has them at a time. Every failure is a {@link StoreException}.
 */
public final class DataFolder implements AutoCloseable {
  private static final byte DER_SEQUENCE = 0x30;
  static final String KEYS = "keys.json";
  static final String STORE = "store.db";

  private final FolderLock lock;
  private final Path keyFile;
  private final Database database;
  private final WaitStore waits;
  private KeyFile keys;

  private DataFolder(
      FolderLock lock, Path keyFile, KeyFile keys, Database database, WaitStore waits) {
    this.lock = lock;
    this.waits = waits;
    this.keyFile = keyFile;
    this.keys = keys;
    this.database = database;
  }

  /** Makes new keys and an empty store, and opens them. It never overwrites either. */
  public static DataFolder create(Path folder) {
    return create(folder, List.of(), List.of());
  }

  /**
   * The same for keys that exist already. A new key is made of each kind that they lack.
   *
   * @param heads the latest head of every log that any of the keys has ever cosigned
   */
  public static DataFolder create(Path folder, List<OwnKey> keys, List<CosignedHead> heads) {
    try {
      Files.createDirectories(folder);
      FolderLock lock = FolderLock.acquire(folder);
      try (lock) {
        populate(folder, keys, heads);
      }
    } catch (IOException e) {
      throw new StoreException("cannot write " + folder + ": " + DurableFiles.reason(e), e);
    }
    return open(folder);
  }

  private static void populate(Path folder, List<OwnKey> keys, List<CosignedHead> heads)
      throws IOException {
    for (String name : List.of(KEYS, STORE)) {
      if (Files.exists(folder.resolve(name), LinkOption.NOFOLLOW_LINKS)) {
        throw new StoreException(
            folder.resolve(name)
                + " already exists, and is never overwritten; choose another folder");
      }
    }
    String storeId = UUID.randomUUID().toString();
    DurableFiles.write(folder.resolve(STORE), new byte[0]);
    try (Database database = Database.open(new Sqlite(folder.resolve(STORE)))) {
      database.migrate("identity", StoreIdentity.SCHEMA);
      StoreIdentity.set(database, storeId);
      var fresh = Standing.at(TreeState.EMPTY);
      var store = new SqlHeadStore(database, heads.size());
      if (!heads.stream().map(head -> store.replace(fresh, head, List.of())).toList().stream()
          .allMatch(Database::await)) {
        throw new StoreException("the heads to import name one log twice, so nothing was imported");
      }
    }
    // The key comes last, so that a crash here leaves no key without its heads.
    new KeyFile(storeId, OwnKey.ofEveryKind(keys)).write(folder.resolve(KEYS));
  }

  public static DataFolder open(Path folder) {
    return open(folder, Optional.empty());
  }

  /**
   * The same for a witness whose store may be in PostgreSQL. Each replica has a folder of its own,
   * with the same keys.
   */
  public static DataFolder open(Path folder, Optional<Postgres> shared) {
    try {
      KeyFile keys = readKeys(folder);
      Backend backend = shared.isPresent() ? shared.get() : existingStore(folder);
      FolderLock lock = FolderLock.acquire(folder);
      try {
        return open(folder, lock, keys, backend);
      } catch (IOException | RuntimeException e) {
        lock.close();
        throw e;
      }
    } catch (IOException e) {
      throw new StoreException("cannot open " + folder + ": " + DurableFiles.reason(e), e);
    }
  }

  private static DataFolder open(Path folder, FolderLock lock, KeyFile keys, Backend backend)
      throws IOException {
    Database database = StoreIdentity.open(backend, keys.storeId());
    try {
      database.migrate("heads", HeadTable.SCHEMA);
      var commits = new CommitFile(folder, keys.storeId());
      database.guard(new RollbackDetector(backend, keys.storeId(), commits));
      // A replica's folder may be a copy of another's, with the same file.
      String replica = backend.isShared() ? commits.writer + " " + folder.toRealPath() : "";
      return new DataFolder(
          lock, folder.resolve(KEYS), keys, database, new WaitStore(database, replica));
    } catch (IOException | RuntimeException e) {
      database.close();
      throw e;
    }
  }

  /** A folder's public keys, oldest first. It takes no lock, and opens no store. */
  public static List<OwnKey> publicKeys(Path folder) {
    try {
      return readKeys(folder).keys().stream()
          .map(key -> new OwnKey(key.publicKey(), null, key.until()))
          .toList();
    } catch (IOException e) {
      throw new StoreException("cannot open " + folder + ": " + DurableFiles.reason(e), e);
    }
  }

  static KeyFile readKeys(Path folder) throws IOException {
    if (Files.exists(folder) && !Files.isDirectory(folder)) {
      throw new StoreException(folder + " is a file; give the folder that holds " + KEYS);
    }
    if (Files.notExists(folder.resolve(KEYS))) {
      throw new StoreException(
          folder
              + " has no "
              + KEYS
              + "; check the path, or make a witness with \"onlooker init\"");
    }
    return KeyFile.read(folder.resolve(KEYS));
  }

  static Sqlite existingStore(Path folder) throws IOException {
    Path store = folder.resolve(STORE);
    if (Files.exists(store)) {
      DurableFiles.requirePlainFile(store);
    }
    if (Files.notExists(store) || Files.size(store) == 0) {
      throw new StoreException(
          "the store "
              + store
              + " is missing or empty, and without it these keys could cosign a fork; put the store"
              + " back with \"onlooker restore\", or start a new identity with \"onlooker init\"");
    }
    return new Sqlite(store);
  }

  /** Names this witness's store, and so is the same for all its replicas. */
  public String storeId() {
    return keys.storeId();
  }

  /** This folder's keys, signing under {@code name} with Ed25519. */
  public Cosigner cosigner(String name) throws MalformedException {
    return cosigner(name, Set.of(Algorithm.ED25519), Optional.empty(), Instant.now());
  }

  /** The same with chosen kinds of key, some of which may live in a vault. */
  public Cosigner cosigner(String name, Set<Algorithm> kinds, Optional<Vault> vault, Instant now)
      throws MalformedException {
    for (Algorithm kind : kinds) {
      if (keys().stream()
          .noneMatch(key -> key.publicKey().algorithm() == kind && now.isBefore(key.until()))) {
        throw new StoreException(
            keyFile
                + " has no "
                + kind.id()
                + " key in use; make one with \"onlooker rotate-key\"");
      }
    }
    return new Cosigner(name, keys().stream().map(key -> key.at(now, vault)).toList(), kinds);
  }

  /** Every key that this witness has had, oldest first. */
  public List<OwnKey> keys() {
    return keys.keys();
  }

  /**
   * Adds the {@code given} keys, and a new one of each kind that they lack. The old keys cosign
   * beside them until {@code overlapEnds}. All share the store, and so one history.
   */
  public void rotate(List<OwnKey> given, Instant overlapEnds) {
    if (given.stream()
        .anyMatch(
            key -> keys().stream().anyMatch(old -> old.publicKey().equals(key.publicKey())))) {
      throw new StoreException("that key is already one of this witness's; choose a new one");
    }
    var rotated =
        new KeyFile(
            keys.storeId(),
            Stream.concat(
                    keys().stream().map(key -> key.endingBy(overlapEnds)),
                    OwnKey.ofEveryKind(given).stream())
                .toList());
    try {
      rotated.write(keyFile);
    } catch (IOException e) {
      throw new StoreException("cannot write " + keyFile + ": " + DurableFiles.reason(e), e);
    }
    keys = rotated;
  }

  /**
   * The witness's first Ed25519 key, for TLS client authentication alone. It signs only
   * certificates and TLS 1.3 handshakes, neither of which can pass for a cosignature.
   */
  public Signer tlsSigner(Optional<Vault> vault) {
    Signer key = keys().get(0).signer(vault, true);
    return new Signer() {
      @Override
      public PublicKey publicKey() {
        return key.publicKey();
      }

      @Override
      public byte[] sign(byte[] message) {
        if (message.length == 0 || (message[0] != DER_SEQUENCE && message[0] != ' ')) {
          throw new SigningException("this key signs for TLS only");
        }
        return key.sign(message);
      }
    };
  }

  @Internal
  public WaitStore waits() {
    return waits;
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
