package dev.onlooker.witness.store;

import static java.util.Objects.requireNonNull;

import dev.onlooker.witness.StoreException;
import dev.onlooker.witness.wire.Text;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteErrorCode;
import org.sqlite.SQLiteOpenMode;

/** A SQLite file that exists. Opening never creates one. */
record Sqlite(Path file) implements Backend {
  private static final long CHECKED_WHOLE = 16 << 20;
  private static final int CACHE_KIB = 16 * 1024;

  /**
   * A commit checkpoints a log this long, which happens only if {@link WalCheckpointer} falls
   * behind.
   */
  private static final int LOG_PAGES = 65_536;

  @Override
  public Connection connect() throws SQLException {
    SqliteLibrary.load(List.of(requireNonNull(file.toAbsolutePath().getParent())));
    var config = new SQLiteConfig();
    config.resetOpenMode(SQLiteOpenMode.CREATE);
    config.setJournalMode(SQLiteConfig.JournalMode.WAL);
    // In WAL mode, anything less than FULL can lose a commit when the power fails.
    config.setSynchronous(SQLiteConfig.SynchronousMode.FULL);
    config.enableFullSync(true);
    // A large statement would otherwise spill to the temporary folder, which may be read-only.
    config.setTempStore(SQLiteConfig.TempStore.MEMORY);
    config.setGetGeneratedKeys(false);
    config.setCacheSize(-CACHE_KIB);
    config.setWalAutocheckpoint(LOG_PAGES);
    config.setJournalSizeLimit(LOG_PAGES * 4096);
    return config.createConnection("jdbc:sqlite:" + file.toUri());
  }

  /**
   * Looks for damage. An index that has lost a log would let the witness take any head of it on
   * trust. Of a large store, only the tables that decide a cosignature are read.
   */
  void requireWhole(Database database) {
    String tables =
        file.toFile().length() <= CHECKED_WHOLE
            ? "SELECT * FROM pragma_integrity_check"
            : "SELECT found.* FROM sqlite_schema, pragma_integrity_check(sqlite_schema.name) AS"
                + " found WHERE name IN ('heads', 'debts', 'owed_heads', 'halts', 'pauses',"
                + " 'bound_keys')";
    Optional<String> damage;
    try {
      damage =
          Database.await(database.read(sql -> sql.all(tables, row -> row.getString(1)))).stream()
              .filter(verdict -> !verdict.equals("ok"))
              .findFirst();
    } catch (StoreException unreadable) {
      if (!(unreadable.getCause() instanceof SQLException cause
          && cause.getErrorCode() == SQLiteErrorCode.SQLITE_CORRUPT.code)) {
        throw unreadable;
      }
      damage = Optional.of("SQLite finds it malformed");
    }
    if (damage.isPresent()) {
      throw new StoreException(
          this
              + " is damaged ("
              + Text.clip(
                  damage.get().replaceAll("^\\*.*\n", "").lines().findFirst().orElse(""), 200)
              + "), and is left as it is; restore a backup, or start a new identity with \"onlooker"
              + " init\"");
    }
  }

  @Override
  public String begin() {
    return "BEGIN IMMEDIATE";
  }

  @Override
  public String define(String statement) {
    return statement;
  }

  @Override
  public boolean isShared() {
    return false;
  }

  @Override
  public String advice() {
    return "check its permissions, and if it is damaged, restore a backup or start a new identity"
        + " with \"onlooker init\"";
  }

  @Override
  public String toString() {
    return file.toString();
  }
}
