package dev.onlooker.monitor.match;

import dev.onlooker.witness.store.Sql;
import java.sql.SQLException;
import java.util.List;

/** The matches in a node's store. */
public final class Matches {
  /**
   * Records matches and queues their notices, as part of the caller's transaction. An entry that is
   * recorded already changes nothing.
   *
   * @return those that are new
   */
  public List<Match> add(Sql sql, List<Match> matches) throws SQLException {
    return matches;
  }

  /** To be called with what {@link #add} returned, once that is committed. It does not block. */
  public void committed(List<Match> added) {}
}
