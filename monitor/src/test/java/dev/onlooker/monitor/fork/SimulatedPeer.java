package dev.onlooker.monitor.fork;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * One node reading another's feed: its latest step, the steps that it holds and its evidence. A
 * page may be late, lost or repeated. Like a real reader, it asks again for one that it did not
 * take in.
 */
final class SimulatedPeer {
  private static final int STEPS_PER_PAGE = 16;

  private record Page(
      int version, StepsToRelay.Page held, List<IncomingStep> steps, List<Evidence> evidence) {}

  private final Simulation world;
  private final Timeline time;
  private final SimulatedNode reader;
  private final SimulatedNode speaker;
  private final boolean knowsKeys;
  private int readerRun;
  private int speakerRun;
  private int version;
  private long lastStep;
  private boolean reading;

  int pages;
  boolean cut;

  SimulatedPeer(Simulation world, SimulatedNode reader, SimulatedNode speaker, boolean knowsKeys) {
    this.world = world;
    this.time = world.time;
    this.reader = reader;
    this.speaker = speaker;
    this.knowsKeys = knowsKeys;
    speaker.readers.add(this::wake);
    reader.readers.add(this::wake);
  }

  void wake() {
    if (readerRun != reader.run || speakerRun != speaker.run) {
      readerRun = reader.run;
      speakerRun = speaker.run;
      version = 0;
      lastStep = 0;
      reading = false;
    }
    if (!reading && version != speaker.version) {
      reading = true;
      later(this::read);
    }
  }

  private void later(Runnable action) {
    int thisSpeaker = speakerRun;
    reader.unlessRestarted(
        readerRun,
        1 + time.random.nextInt(world.isStormy() && time.chance(20) ? 5 * Timeline.ROUND : 100),
        () -> {
          if (speaker.run == thisSpeaker) {
            action.run();
          }
        });
  }

  private void read() {
    Page page = page();
    pages++;
    if (world.isStormy() && (cut || time.chance(15))) {
      later(() -> time.after(Timeline.ROUND, this::retry));
      return;
    }
    if (world.isStormy() && time.chance(10)) {
      later(
          () -> {
            var unused = hear(page);
          });
    }
    int thisSpeaker = speakerRun;
    later(
        () -> {
          var unused =
              hear(page)
                  .whenComplete(
                      (done, failure) -> {
                        if (failure == null && speaker.run == thisSpeaker) {
                          version = page.held.more() ? 0 : page.version;
                          lastStep = page.held.last();
                        }
                        retry();
                      });
        });
  }

  private void retry() {
    reading = false;
    wake();
  }

  private Page page() {
    SimulatedLog log = world.log;
    var steps = new ArrayList<IncomingStep>();
    if (speaker.tip().size() > 0) {
      Step head = log.head(speaker.tip());
      var known = speaker.detector.ourStepTo(log.log, head.head()).join();
      steps.add(arrival(head.from(known.older(), known.proof()).orElse(head), speaker.name));
    }
    StepsToRelay.Page held = speaker.detector.toRelay().after(lastStep, STEPS_PER_PAGE);
    held.steps()
        .forEach(told -> steps.add(arrival(told.step(), IncomingStep.nameOf(told.witness()))));
    var evidence = new ArrayList<Evidence>();
    if (speaker.alertIsOpen) {
      evidence.add(speaker.alerts.get(speaker.alerts.size() - 1));
      evidence.addAll(speaker.detector.waitingEvidence(log.log));
    }
    return new Page(speaker.version, held, steps, evidence);
  }

  private IncomingStep arrival(Step step, String witness) {
    String label =
        witness.isEmpty() ? "" : knowsKeys ? "+" + witness : IncomingStep.claimedFor(witness);
    return new IncomingStep(step, "peer " + speaker.name, label, witness.equals(reader.name));
  }

  private CompletableFuture<?> hear(Page page) {
    ForkDetector detector = reader.detector;
    CompletableFuture<?> all = detector.heard(world.log.log, page.steps);
    for (Evidence evidence : page.evidence) {
      all = all.thenCompose(done -> detector.proven(evidence));
    }
    return all;
  }
}
