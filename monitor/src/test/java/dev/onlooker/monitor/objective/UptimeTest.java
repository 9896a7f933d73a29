package dev.onlooker.monitor.objective;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.Store;
import dev.onlooker.monitor.objective.Uptime.Tally;
import dev.onlooker.witness.store.DataFolder;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class UptimeTest {
  private static final Objectives OBJECTIVES =
      new Objectives(0.99, 0.9, Duration.ofHours(1000), Duration.ofHours(100), 2);
  private static final Instant START = Instant.parse("2026-01-01T00:00:00Z");
  private static final long HOUR = Duration.ofHours(1).toMillis();

  @TempDir Path temp;
  @AutoClose DataFolder data;
  private Uptime uptime;

  private List<Budget> add(Tally tally) {
    return uptime.add("log", OBJECTIVES, tally, START).join();
  }

  private List<Budget> after(int hours) {
    return uptime.of("log", OBJECTIVES, START.plus(Duration.ofHours(hours))).join();
  }

  @ParameterizedTest
  @EnumSource
  void aBudgetIsSpentByBadTimeAndRecoversAsItLeavesTheWindow(Store store) throws Exception {
    data = store.create(temp);
    uptime = new Uptime(data.database());
    assertThat(after(0)).extracting(Budget::status).containsOnly(Budget.Status.UNKNOWN);

    List<Budget> budgets =
        add(Tally.NONE.plus(147 * HOUR, true, true).plus(3 * HOUR, false, false));
    assertThat(budgets.get(0).toJson().toString())
        .contains("\"warning\"", "\"value\":0.98", "\"budgetRemaining\":0.7", "\"burnRate\":3.0");
    assertThat(budgets.get(1).toJson().toString())
        .contains("\"healthy\"", "\"budgetRemaining\":0.97", "\"burnRate\":0.3");
    assertThat(after(110).get(0).toJson().toString())
        .contains("\"healthy\"", "\"budgetRemaining\":0.7", "\"burnRate\":0.0");
    assertThat(add(Tally.NONE.plus(8 * HOUR, false, true)).get(0).status())
        .isEqualTo(Budget.Status.EXHAUSTED);
    assertThat(after(1100).get(0).remaining()).isEqualTo(1);
  }
}
