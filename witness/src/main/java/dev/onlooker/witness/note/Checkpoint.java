package dev.onlooker.witness.note;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.List;

/** The text of a C2SP tlog-checkpoint. Its extension lines are opaque. */
public record Checkpoint(String origin, TreeState state, List<String> extensions) {
  public Checkpoint {
    extensions = List.copyOf(extensions);
  }

  public Checkpoint(String origin, TreeState state) {
    this(origin, state, List.of());
  }

  public static Checkpoint parse(Note note) throws MalformedException {
    return parse(note.text());
  }

  static Checkpoint parse(String text) throws MalformedException {
    List<String> lines = Text.lines(text, Integer.MAX_VALUE);
    if (lines.size() < 3) {
      throw new MalformedException("a checkpoint needs three lines: origin, size and root hash");
    }
    if (lines.contains("")) {
      throw new MalformedException("a checkpoint cannot hold an empty line");
    }
    var state =
        new TreeState(
            Text.size(lines.get(1), "the tree size"),
            Hash.fromBase64(lines.get(2), "the root hash"));
    return new Checkpoint(lines.get(0), state, lines.subList(3, lines.size()));
  }

  /** The text to sign. */
  public String text() {
    var text = new StringBuilder(origin + "\n" + state.size() + "\n" + state.root() + "\n");
    extensions.forEach(line -> text.append(line).append('\n'));
    return text.toString();
  }
}
