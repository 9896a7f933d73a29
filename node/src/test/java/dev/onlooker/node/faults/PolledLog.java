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
    return rootAt(smaller.size(), larger).equals(smaller.root());
  }

  @Override
  public String rootAt(long size, Checker.Tip head) {
    return Stream.of("", deceived)
        .map(served::treeOf)
        .filter(
            tree ->
                head.size() <= tree.size()
                    && tree.stateAt(head.size()).root().base64().equals(head.root()))
        .findFirst()
        .orElseThrow()
        .stateAt(size)
        .root()
        .base64();
  }

  @Override
  public String key() {
    return served.log().keys().get(0).toString();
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
