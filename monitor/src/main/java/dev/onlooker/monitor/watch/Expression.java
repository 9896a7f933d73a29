package dev.onlooker.monitor.watch;

import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A regular expression as Go runs it: in RE2's syntax, in linear time, and found anywhere. */
public final class Expression {
  private final String written;

  /** Compiled on first use, since most of a long list never run and each takes kilobytes. */
  private volatile @Nullable Pattern pattern;

  private Expression(String written) {
    this.written = written;
  }

  public static Expression parse(String text) throws MalformedException {
    try {
      Pattern.compile(text);
      return new Expression(text);
    } catch (PatternSyntaxException e) {
      throw new MalformedException(
          Text.quote(text) + " is not a regular expression: " + e.getDescription());
    }
  }

  boolean isFoundIn(String text) {
    Pattern compiled = pattern;
    if (compiled == null) {
      compiled = Pattern.compile(written);
      pattern = compiled;
    }
    return compiled.matcher(text).find();
  }

  /**
   * Texts that every match contains. It looks only outside groups and classes, and gives none for
   * syntax that it does not follow.
   */
  List<String> literals() {
    if (written.contains("[:")) {
      return List.of();
    }
    var literals = new ArrayList<String>();
    var run = new StringBuilder();
    int depth = 0;
    for (int i = 0; i < written.length(); i++) {
      char c = written.charAt(i);
      boolean literal = c < 128 && "\\.+*?()|[]{}^$".indexOf(c) < 0;
      if (c == '\\') {
        c = written.charAt(++i);
        literal = !Character.isLetterOrDigit(c) && c < 128;
        if (!literal && "dDsSwWbBAz".indexOf(c) < 0) {
          return List.of();
        }
      } else if (c == '[') {
        i = endOfClass(i);
      } else if (c == '(') {
        depth++;
        // Flags may make a letter match one outside ASCII, or let a star reach back past them.
        if (written.startsWith("(?", i) && !written.startsWith("(?:", i)) {
          return List.of();
        }
      } else if (c == ')') {
        depth--;
      } else if (c == '|' && depth == 0) {
        return List.of();
      } else if (c == '*' || c == '?' || c == '{') {
        run.setLength(Math.max(0, run.length() - 1));
        while (c == '{'
            && i + 1 < written.length()
            && "0123456789,".indexOf(written.charAt(i + 1)) >= 0) {
          i++;
        }
      }
      if (literal && depth == 0) {
        run.append(c);
      } else if (!run.isEmpty()) {
        literals.add(run.toString());
        run.setLength(0);
      }
    }
    literals.add(run.toString());
    return literals;
  }

  private int endOfClass(int open) {
    int i = open + (written.startsWith("[^", open) ? 2 : 1);
    // A bracket that comes first is a member.
    do {
      i += written.startsWith("\\", i) ? 2 : 1;
    } while (i < written.length() && written.charAt(i) != ']');
    return i;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Expression that && written.equals(that.written);
  }

  @Override
  public int hashCode() {
    return written.hashCode();
  }

  @Override
  public String toString() {
    return written;
  }
}
