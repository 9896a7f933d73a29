package dev.onlooker.node.faults;

import dev.onlooker.node.TestNode;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.HeadFormat;
import java.util.stream.Stream;

/** A tiled log that is honest until it is told to fork. */
final class PolledLog implements Checker.Truth {
  final SampleLog served;
  private volatile String deceived = "";

  PolledLog(String origin, Checker checker) {
    served = TestNode.sampleLog(origin, HeadFormat.CHECKPOINT, 3);
    checker.knowLog(origin, this);
  }

  /** The viewer's branch extends all that it has seen, so it cannot tell by itself. */
  void fork(String viewer, int ahead) {
    synchronized (served) {
      deceived = viewer;
      served.fork(viewer, served.size(), served.size() + 3 + ahead);
      served.grow(3);
    }
  }

  @Override
  public boolean isPrefix(Checker.Tip smaller, Checker.Tip larger) {
    return Stream.of("", deceived)
        .map(served::treeOf)
        .anyMatch(
            tree ->
                Stream.of(smaller, larger)
                    .allMatch(
                        tip ->
                            tip.size() <= tree.size()
                                && tree.stateAt(tip.size()).root().base64().equals(tip.root())));
  }

  @Override
  public boolean isHonest() {
    return deceived.isEmpty();
  }

  @Override
  public boolean servesProofs() {
    return true;
  }
}
