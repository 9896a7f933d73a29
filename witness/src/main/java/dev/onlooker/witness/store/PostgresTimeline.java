package dev.onlooker.witness.store;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Which PostgreSQL server a transaction runs on.
 *
 * @param system the ID that a primary shares with its standbys; empty if it is not known
 * @param timeline changes at each promotion, and each recovery to a point in time
 * @param synchronous a commit is acknowledged only once a standby has it on disk
 */
record PostgresTimeline(String system, String timeline, boolean synchronous, List<String> caveats) {
  static final PostgresTimeline LOCAL = new PostgresTimeline("", "", false, List.of());

  /** The control file learns of a new timeline only at the next checkpoint, but the log at once. */
  static final String LINEAGE =
      "(SELECT system_identifier FROM pg_control_system()),"
          + " substr(pg_walfile_name(pg_current_wal_lsn()), 1, 8)";

  private static final String SETTINGS =
      "SELECT current_setting('synchronous_standby_names') <> '', current_setting('fsync'), ";

  static PostgresTimeline of(Sql sql, Postgres postgres) throws SQLException {
    boolean known = sql.showsLineage();
    return sql.all(
            SETTINGS + (known ? LINEAGE : "'', ''"),
            row -> {
              var caveats = new ArrayList<String>();
              if (!row.getString(2).equals("on")) {
                caveats.add(postgres + " has fsync off, so a loss of power can lose commits");
              }
              if (!known) {
                caveats.add(
                    postgres
                        + " does not let this user call pg_control_system, pg_current_wal_lsn and"
                        + " pg_walfile_name, so a failover is noticed only by the commits it"
                        + " loses");
              }
              return new PostgresTimeline(
                  row.getString(3), row.getString(4), row.getBoolean(1), caveats);
            })
        .get(0);
  }

  boolean isSetUpLike(PostgresTimeline other) {
    return system.equals(other.system)
        && timeline.equals(other.timeline)
        && synchronous == other.synchronous;
  }

  /** In words, if this is known to be another system or timeline. */
  Optional<String> changeFrom(PostgresTimeline before) {
    if (system.isEmpty() || before.system.isEmpty()) {
      return Optional.empty();
    }
    if (!system.equals(before.system)) {
      return Optional.of("PostgreSQL's system identifier has changed");
    }
    return timeline.equals(before.timeline)
        ? Optional.empty()
        : Optional.of(
            "PostgreSQL went from timeline %d to %d"
                .formatted(Long.parseLong(before.timeline, 16), Long.parseLong(timeline, 16)));
  }
}
