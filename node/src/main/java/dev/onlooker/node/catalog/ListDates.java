package dev.onlooker.node.catalog;

import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.config.ListConfig;
import dev.onlooker.node.config.LogList;
import dev.onlooker.witness.store.Database;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * The date of the newest version of each list that any replica has had. A list in a file is the
 * operator's own, and has none. Every method blocks.
 */
record ListDates(Database database, Clock clock) {
  private static final String PUT =
      "INSERT INTO list_dates VALUES (?1, ?2, ?3) ON CONFLICT (source) DO UPDATE SET published_at ="
          + " ?2, met_at = ?3 WHERE list_dates.published_at < ?2";

  private record Newest(Instant publishedAt, Instant metAt) {}

  /**
   * Refuses an old copy, from a cache or a replay: it would retire every log that came after it.
   */
  void take(ListConfig list, Optional<Instant> publishedAt) {
    if (list.isFile()) {
      return;
    }
    Instant now = clock.instant();
    // One wrong date in the future must not lock out every version until then.
    publishedAt.ifPresent(
        date ->
            Database.await(
                database.write(
                    sql ->
                        sql.update(
                            PUT,
                            ListedLogs.sourceOf(list),
                            Math.min(date.toEpochMilli(), now.toEpochMilli()),
                            now.toEpochMilli()))));
    Optional<Instant> newest = newest(list).map(Newest::publishedAt);
    if (newest.isPresent() && publishedAt.filter(date -> !date.isBefore(newest.get())).isEmpty()) {
      throw new ConfigException(
          list
              + publishedAt.map(date -> ": it is dated " + date).orElse(": it has no date")
              + ", but this node has had the version of "
              + newest.get());
    }
  }

  /** Says so if a list that is dated has stood still for very long while this node followed it. */
  Optional<String> frozen(ListConfig list) {
    if (list.isFile()) {
      return Optional.empty();
    }
    return newest(list)
        .filter(newest -> newest.metAt.plus(LogList.OLDEST).isBefore(clock.instant()))
        .map(
            newest ->
                list + ": it is still dated " + newest.publishedAt + ", so it may lack newer logs");
  }

  /** A list that is taken out of the configuration starts afresh if it comes back. */
  void keepOnly(List<ListConfig> lists) {
    List<String> kept = lists.stream().map(ListedLogs::sourceOf).toList();
    for (String source :
        Database.await(
            database.read(
                sql -> sql.all("SELECT source FROM list_dates", row -> row.getString(1))))) {
      if (!kept.contains(source)) {
        Database.await(
            database.write(sql -> sql.update("DELETE FROM list_dates WHERE source = ?", source)));
      }
    }
  }

  private Optional<Newest> newest(ListConfig list) {
    return Database.await(
        database.read(
            sql ->
                sql.first(
                    "SELECT published_at, met_at FROM list_dates WHERE source = ?",
                    row ->
                        new Newest(
                            Instant.ofEpochMilli(row.getLong(1)),
                            Instant.ofEpochMilli(row.getLong(2))),
                    ListedLogs.sourceOf(list))));
  }
}
