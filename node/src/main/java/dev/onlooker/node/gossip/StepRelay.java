package dev.onlooker.node.gossip;

import dev.onlooker.monitor.fork.IncomingStep;
import java.util.List;
import java.util.function.Consumer;

/**
 * Tells the cluster of the steps that this member holds: each new one once, all of them after the
 * cluster has changed, and a few at each heartbeat, since a topic can lose messages. For use by one
 * thread.
 */
final class StepRelay {
  private final Speaker speaker;
  private final Agenda agenda;
  private long toldUpTo;
  private long sweptUpTo;
  private boolean catchingUp;

  StepRelay(Speaker speaker, Agenda agenda) {
    this.speaker = speaker;
    this.agenda = agenda;
  }

  void say(Agenda.Round round, Consumer<GossipMessage> send) {
    if (round.steps() == Agenda.Steps.ALL) {
      toldUpTo = 0;
      catchingUp = true;
    }
    if (round.steps() != Agenda.Steps.NONE) {
      // Every member has heard what one member said.
      Speaker.Steps page =
          speaker.stepsAfter(
              toldUpTo, told -> catchingUp || !told.channel().equals(IncomingStep.CLUSTER));
      send(page, send);
      toldUpTo = page.last();
      catchingUp &= page.more();
      if (page.more()) {
        agenda.stepsAdded();
      }
    }
    if (round.heartbeat() && !catchingUp) {
      Speaker.Steps page = speaker.stepsAfter(sweptUpTo, told -> true);
      send(page, send);
      sweptUpTo = page.more() ? page.last() : 0;
    }
  }

  private void send(Speaker.Steps page, Consumer<GossipMessage> send) {
    if (!page.items().isEmpty()) {
      send.accept(new GossipMessage(speaker.name(), false, page.items(), List.of()));
      agenda.restFor(page.items().size());
    }
  }
}
