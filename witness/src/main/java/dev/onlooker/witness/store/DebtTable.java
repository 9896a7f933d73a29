package dev.onlooker.witness.store;

import dev.onlooker.witness.Standing;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.merkle.Prefixes;
import dev.onlooker.witness.merkle.TreeState;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Heads that this witness's key cosigned, but not from this store. One that is paid stays for a
 * time, since peers go on repeating it and the history cannot prove it.
 */
final class DebtTable {
  private static final int PAID_KEPT = 4096;

  private static final String OPEN =
      "SELECT * FROM owed_heads WHERE origin = ? AND paid = 0 ORDER BY owed_size DESC, owed_root";
  private static final String THIS_ONE = " WHERE origin = ? AND owed_size = ? AND owed_root = ?";

  private DebtTable() {}

  /** Largest first. */
  static List<Standing.Debt> open(Sql sql, String origin) throws SQLException {
    return sql.all(OPEN, DebtTable::debtOf, origin);
  }

  static boolean isPaid(Sql sql, String origin, TreeState head) throws SQLException {
    return sql.first(
            "SELECT 1 FROM owed_heads" + THIS_ONE + " AND paid = 1",
            row -> true,
            origin,
            head.size(),
            head.root().toArray())
        .isPresent();
  }

  /**
   * What a key cosigned from one store lies on one branch, and the largest head covers the rest. So
   * a full list makes room only for a head past all that is known, at the cost of the largest.
   */
  static void add(Sql sql, String origin, TreeState owed, long storedSize) throws SQLException {
    List<Standing.Debt> open = open(sql, origin);
    if (open.size() >= Standing.Debt.MOST_FOR_A_LOG) {
      TreeState largest = open.get(0).owed();
      if (owed.size() <= Math.max(largest.size(), storedSize)) {
        return;
      }
      sql.update(
          "DELETE FROM owed_heads" + THIS_ONE, origin, largest.size(), largest.root().toArray());
    }
    sql.update(
        "INSERT INTO owed_heads VALUES (?1, ?2, ?3, ?2, ?3, 0) ON CONFLICT DO NOTHING",
        origin,
        owed.size(),
        owed.root().toArray());
  }

  static int extend(Sql sql, String origin, Standing.Debt debt) throws SQLException {
    return sql.update(
        "UPDATE owed_heads SET extension_size = ?, extension_root = ?" + THIS_ONE,
        debt.extension().size(),
        debt.extension().root().toArray(),
        origin,
        debt.owed().size(),
        debt.owed().root().toArray());
  }

  /**
   * The prefixes of a tree that is here which may be debts of their own: those that are open, and
   * the head that it grew from, which is likely to turn up next.
   */
  static Set<TreeState> uncovered(Sql sql, String origin, Prefixes known) throws SQLException {
    TreeState tree = known.tree();
    var found = new HashSet<TreeState>();
    if (sql.first(
            "SELECT 1 FROM owed_heads" + THIS_ONE,
            row -> true,
            origin,
            tree.size(),
            tree.root().toArray())
        .isEmpty()) {
      return found;
    }
    open(sql, origin).stream().map(Standing.Debt::owed).filter(known::contains).forEach(found::add);
    if (known.older().size() > 0 && !isPaid(sql, origin, known.older())) {
      found.add(known.older());
    }
    found.remove(tree);
    return found;
  }

  /** They count as paid, since the log gets nothing until the tree that covers them is. */
  static int cover(Sql sql, String origin, Prefixes known) throws SQLException {
    Set<TreeState> covered = uncovered(sql, origin, known);
    for (TreeState prefix : covered) {
      sql.update(
          "INSERT INTO owed_heads VALUES (?1, ?2, ?3, ?2, ?3, 1) ON CONFLICT (origin, owed_size,"
              + " owed_root) DO UPDATE SET paid = 1",
          origin,
          prefix.size(),
          prefix.root().toArray());
    }
    dropOldestPaid(sql, origin);
    return covered.size();
  }

  static void payAll(Sql sql, String origin) throws SQLException {
    sql.update("UPDATE owed_heads SET paid = 1 WHERE origin = ?", origin);
    dropOldestPaid(sql, origin);
  }

  private static void dropOldestPaid(Sql sql, String origin) throws SQLException {
    sql.update(
        "DELETE FROM owed_heads WHERE origin = ?1 AND paid = 1 AND (extension_size, owed_size) NOT"
            + " IN (SELECT extension_size, owed_size FROM owed_heads WHERE origin = ?1 ORDER BY 1"
            + " DESC, 2 DESC LIMIT "
            + PAID_KEPT
            + ")",
        origin);
  }

  static Standing.Debt debtOf(ResultSet row) throws SQLException {
    return new Standing.Debt(
        new TreeState(row.getLong("owed_size"), Hash.at(row.getBytes("owed_root"), 0)),
        new TreeState(row.getLong("extension_size"), Hash.at(row.getBytes("extension_root"), 0)));
  }
}
