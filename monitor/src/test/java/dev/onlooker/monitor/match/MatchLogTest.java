package dev.onlooker.monitor.match;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.ArrayList;
import org.junit.jupiter.api.Test;

class MatchLogTest {
  @Test
  void writesSoManyLinesAMinuteAsTextAndCountsTheRest() {
    var lines = new ArrayList<String>();
    var log = new MatchLog("match", lines::add);
    Instant start = Instant.parse("2026-01-01T00:00:00Z");

    log.add(SampleMatches.certificate("a", 0, "x\nERROR \u001b[2J.example"), start);
    SampleMatches.many("a", 1, 100).forEach(match -> log.add(match, start));
    log.tick(start.plusSeconds(59));
    assertThat(lines).hasSize(MatchLog.LINES_A_MINUTE);
    log.tick(start.plusSeconds(60));
    log.add(SampleMatches.certificate("a", 100, "late.example"), start.plusSeconds(61));

    assertThat(lines.get(0)).contains("for x\\u000aERROR \\u001b[2J.example,");
    assertThat(lines)
        .endsWith(
            "match: 40 more in that minute; \"onlooker matches\" lists them",
            "match: A certificate for late.example, which matches \".example\", is entry 100 of"
                + " a.");
  }
}
