package dev.onlooker.witness.store;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteOpenMode;

/** A SQLite file that exists. Opening never creates one. */
record Sqlite(Path file) implements Backend {
  @Override
  public Connection connect() throws SQLException {
    var config = new SQLiteConfig();
    config.resetOpenMode(SQLiteOpenMode.CREATE);
    config.setJournalMode(SQLiteConfig.JournalMode.WAL);
    // In WAL mode, anything less than FULL can lose a commit when the power fails.
    config.setSynchronous(SQLiteConfig.SynchronousMode.FULL);
    config.enableFullSync(true);
    config.setGetGeneratedKeys(false);
    return config.createConnection("jdbc:sqlite:" + file.toUri());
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
