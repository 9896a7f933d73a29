package dev.onlooker.node.gossip;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.node.config.LogConfig;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.HeadFormat;
import dev.onlooker.witness.Log;
import dev.onlooker.witness.crypto.SigningKey;
import dev.onlooker.witness.note.NoteKey;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class AgendaTest {
  private final List<NoteKey> keys =
      List.of(NoteKey.forLog("log", SigningKey.generate().publicKey()));
  private final List<Log> logs =
      IntStream.range(0, 600)
          .mapToObj(i -> new Log("log" + i, HeadFormat.CHECKPOINT, keys))
          .toList();
  private final KnownLogs known = new KnownLogs(config -> new KnownLog(config, null));
  private final Agenda agenda = new Agenda(known);

  @BeforeEach
  void fill() {
    known.replace(
        logs.stream()
            .map(log -> LogConfig.of(log.origin(), keys, Optional.empty(), Optional.empty()))
            .toList());
  }

  @Test
  void aLogIsMentionedOnceHoweverOftenItIsCosigned() throws Exception {
    IntStream.range(0, 10_000).forEach(i -> agenda.headsChanged("log" + i % 2));
    assertThat(agenda.next().heads()).containsExactly("log0", "log1");

    agenda.headsChanged("log7");
    assertThat(agenda.next().heads()).containsExactly("log7");
  }

  @Test
  void catchingUpCoversEveryLogInBoundedRoundsEvenIfItIsAskedForAgain() throws Exception {
    var told = new HashSet<String>();
    for (int round = 0; round < 3; round++) {
      agenda.catchUp(false);
      Set<String> evidence = agenda.next().evidence();
      assertThat(evidence).hasSize(Agenda.LOGS_PER_ROUND);
      told.addAll(evidence);
    }
    assertThat(told).hasSize(600);
  }

  @Test
  void evidenceOvertakesTheHeadsThatAreWaiting() throws Exception {
    logs.forEach(log -> agenda.headsChanged(log.origin()));
    agenda.next();
    agenda.evidenceFound(
        new Alert(
            "id",
            Alert.Kind.SPLIT_VIEW,
            Alert.State.FIRED,
            "log599",
            "",
            Instant.EPOCH,
            Instant.EPOCH,
            List.of(),
            Optional.empty(),
            Optional.empty()));

    assertThat(agenda.next().evidence()).containsExactly("log599");
  }

  @Test
  void theSlowSweepCoversOneRoundInSmallParts() throws Exception {
    var told = new HashSet<String>();
    for (int i = 0; i < Agenda.NUDGES_PER_ROUND; i++) {
      agenda.nudgeSweep();
      Set<String> heads = agenda.next().heads();
      assertThat(heads).hasSizeBetween(10, 11);
      told.addAll(heads);
    }
    assertThat(told).hasSize(Agenda.LOGS_PER_ROUND);
  }
}
