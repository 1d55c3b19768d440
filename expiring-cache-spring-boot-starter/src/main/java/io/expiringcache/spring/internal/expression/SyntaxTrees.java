package io.expiringcache.spring.internal.expression;

import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.springframework.expression.spel.SpelNode;
import org.springframework.expression.spel.ast.CompoundExpression;
import org.springframework.expression.spel.ast.Indexer;
import org.springframework.expression.spel.ast.Literal;
import org.springframework.expression.spel.ast.MethodReference;
import org.springframework.expression.spel.ast.NullLiteral;
import org.springframework.expression.spel.ast.OpAnd;
import org.springframework.expression.spel.ast.OpEQ;
import org.springframework.expression.spel.ast.OpGE;
import org.springframework.expression.spel.ast.OpGT;
import org.springframework.expression.spel.ast.OpLE;
import org.springframework.expression.spel.ast.OpLT;
import org.springframework.expression.spel.ast.OpNE;
import org.springframework.expression.spel.ast.OpOr;
import org.springframework.expression.spel.ast.OpPlus;
import org.springframework.expression.spel.ast.OperatorNot;
import org.springframework.expression.spel.ast.Projection;
import org.springframework.expression.spel.ast.PropertyOrFieldReference;
import org.springframework.expression.spel.ast.Selection;
import org.springframework.expression.spel.ast.SpelNodeImpl;
import org.springframework.expression.spel.ast.TypeReference;
import org.springframework.expression.spel.ast.VariableReference;

/** Questions about a parsed expression. */
final class SyntaxTrees {
  private static final Set<String> ROOT_PROPERTIES =
      Set.of("caches", "method", "methodName", "args", "target", "targetClass");

  /** Types without subclasses, which compiled code therefore cannot mistake for another. */
  private static final Pattern EXACT_TYPE =
      Pattern.compile("[ZIJ]|Ljava/lang/(String|Boolean|Integer|Long)");

  private SyntaxTrees() {}

  private static List<SpelNode> children(SpelNode node) {
    return IntStream.range(0, node.getChildCount()).mapToObj(node::getChild).toList();
  }

  /** The names of the variables, apart from SpEL's own two. */
  static Stream<String> variables(SpelNode node) {
    return node instanceof VariableReference && !isRootOrThis(node)
        ? Stream.of(node.toStringAST().substring(1))
        : children(node).stream().flatMap(SyntaxTrees::variables);
  }

  private static boolean isRootOrThis(SpelNode node) {
    return node instanceof VariableReference
        && Set.of("#root", "#this").contains(node.toStringAST());
  }

  /**
   * Whether it asks no more of the root than its documented properties, so that any root will do.
   */
  static boolean suitsAnyRoot(SpelNode node) {
    List<SpelNode> children = children(node);
    if (node instanceof CompoundExpression) {
      boolean explicit = isRootOrThis(children.get(0));
      SpelNode head = children.get(explicit ? 1 : 0);
      return (explicit ? isRootProperty(head) : suitsAnyRoot(head))
          && children.stream()
              .skip(explicit ? 2 : 1)
              .filter(step -> step instanceof MethodReference || step instanceof Indexer)
              .flatMap(step -> children(step).stream())
              .allMatch(SyntaxTrees::suitsAnyRoot)
          && !node.toStringAST().matches("(?s).*[!?^$]\\[.*#root.*");
    } else if (node instanceof PropertyOrFieldReference) {
      return isRootProperty(node);
    }
    return !(isRootOrThis(node)
            || node instanceof MethodReference
            || node instanceof Indexer
            || node instanceof Projection
            || node instanceof Selection)
        && children.stream().allMatch(SyntaxTrees::suitsAnyRoot);
  }

  private static boolean isRootProperty(SpelNode node) {
    return node instanceof PropertyOrFieldReference property
        && ROOT_PROPERTIES.contains(property.getName());
  }

  /**
   * Whether compiled code is sure to agree with the interpreter, or else to throw. The compiler
   * builds in the types of the last evaluation: it would cut a Long down to the Integer that it
   * saw, or call the overload that suited another argument.
   */
  static boolean compilesFaithfully(SpelNode node) {
    List<SpelNode> children = children(node);
    if (node instanceof Literal
        || node instanceof VariableReference
        || node instanceof PropertyOrFieldReference
        || node instanceof TypeReference) {
      return true;
    } else if (!children.stream().allMatch(SyntaxTrees::compilesFaithfully)) {
      return false;
    } else if (node instanceof OpPlus) {
      // Two nulls are an error to the interpreter, and "nullnull" to compiled code.
      return children.stream().allMatch(SyntaxTrees::hasExactType)
          && children.stream()
              .anyMatch(
                  side ->
                      side instanceof Literal
                          || side instanceof OpPlus
                          || side instanceof VariableReference);
    } else if (node instanceof OpEQ || node instanceof OpNE) {
      return children.stream().anyMatch(NullLiteral.class::isInstance)
          || children.stream().allMatch(SyntaxTrees::hasExactType);
    }
    return node instanceof CompoundExpression
        || (isExactOnExactTypes(node) && children.stream().allMatch(SyntaxTrees::hasExactType));
  }

  private static boolean isExactOnExactTypes(SpelNode node) {
    return Stream.of(
            MethodReference.class,
            OpGT.class,
            OpGE.class,
            OpLT.class,
            OpLE.class,
            OpAnd.class,
            OpOr.class,
            OperatorNot.class)
        .anyMatch(type -> type.isInstance(node));
  }

  private static boolean hasExactType(SpelNode node) {
    String descriptor = ((SpelNodeImpl) node).getExitDescriptor();
    return descriptor != null && EXACT_TYPE.matcher(descriptor).matches();
  }
}
