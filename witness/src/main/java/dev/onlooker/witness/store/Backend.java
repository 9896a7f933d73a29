package dev.onlooker.witness.store;

import java.sql.Connection;
import java.sql.SQLException;

/** What differs between the databases that a store can be in. Its name is safe to print. */
public sealed interface Backend permits Sqlite, Postgres {
  Connection connect() throws SQLException;

  /** Starts a transaction that no other writer can overlap. */
  String begin();

  /** Puts a statement that defines tables, written for SQLite, into this database's terms. */
  String define(String statement);

  /** Whether other processes write to it too. */
  boolean isShared();

  /** What to do when it does not open. */
  String advice();
}
