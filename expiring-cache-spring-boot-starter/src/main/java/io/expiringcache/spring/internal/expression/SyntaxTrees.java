package io.expiringcache.spring.internal.expression;

import java.util.List;
import java.util.Objects;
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

  private static final String STRING = "Ljava/lang/String";

  private static final Set<String> MAYBE_OPTIONAL =
      Set.of("Ljava/util/Optional", "Ljava/lang/Object");

  /** Operators whose code is right for any operands of exact types. */
  private static final Set<Class<?>> EXACT_OPERATORS =
      Set.of(
          OpPlus.class,
          OpEQ.class,
          OpNE.class,
          OpGT.class,
          OpGE.class,
          OpLT.class,
          OpLE.class,
          OpAnd.class,
          OpOr.class,
          OperatorNot.class);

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
   * saw, or call the overload that suited another argument. The caller checks the classes of the
   * variables, and the length of a text. Any value further in may be null or of another class.
   */
  static boolean compilesFaithfully(SpelNode node) {
    if (!isConcatenation(node)) {
      return isFaithful(node);
    }
    // Without a text on one side, a null is an error to the interpreter and "null" to the code.
    List<SpelNode> sides = children(node);
    return sides.stream().allMatch(side -> hasExactType(side) && compilesFaithfully(side))
        && sides.stream().anyMatch(side -> isNeverNull(side) && descriptor(side).equals(STRING));
  }

  private static boolean isFaithful(SpelNode node) {
    List<SpelNode> children = children(node);
    if (node instanceof Literal
        || node instanceof VariableReference
        || node instanceof PropertyOrFieldReference
        || node instanceof TypeReference) {
      return true;
    } else if (node instanceof CompoundExpression) {
      return isFaithful(children.get(0))
          && IntStream.range(1, children.size())
              .allMatch(i -> isFaithfulStep(children.get(i - 1), children.get(i)));
    }
    boolean comparesWithNull =
        (node instanceof OpEQ || node instanceof OpNE)
            && children.stream().anyMatch(NullLiteral.class::isInstance);
    // The caller could not check the length of a text that is joined this far in.
    return EXACT_OPERATORS.contains(node.getClass())
        && !isConcatenation(node)
        && children.stream().allMatch(SyntaxTrees::isFaithful)
        && (comparesWithNull || children.stream().allMatch(SyntaxTrees::hasExactType));
  }

  private static boolean isFaithfulStep(SpelNode receiver, SpelNode step) {
    // Spring 7 looks inside an Optional at "?.", and the code does so only if it saw a full one.
    if (((SpelNodeImpl) step).isNullSafe() && MAYBE_OPTIONAL.contains(descriptor(receiver))) {
      return false;
    } else if (!(step instanceof MethodReference)) {
      return step instanceof PropertyOrFieldReference;
    }
    // The interpreter chooses a method anew for each class of receiver and of argument.
    return hasFixedMethods(receiver)
        && children(step).stream()
            .allMatch(each -> each.getChildCount() == 0 && hasExactType(each) && isNeverNull(each));
  }

  /** A variable that holds a Class also offers the static methods of whichever class that is. */
  private static boolean hasFixedMethods(SpelNode node) {
    return node instanceof TypeReference
        || hasExactType(node)
        || (node instanceof VariableReference
            && !isRootOrThis(node)
            && !descriptor(node).equals("Ljava/lang/Class"));
  }

  private static boolean isConcatenation(SpelNode node) {
    return node instanceof OpPlus && descriptor(node).equals(STRING);
  }

  /** Of a node that has an exact type, which a variable that was null has not. */
  private static boolean isNeverNull(SpelNode node) {
    return node instanceof Literal || node instanceof VariableReference || node instanceof OpPlus;
  }

  private static boolean hasExactType(SpelNode node) {
    return EXACT_TYPE.matcher(descriptor(node)).matches();
  }

  /** The type of the node's last value, or nothing if it was not evaluated. */
  private static String descriptor(SpelNode node) {
    return Objects.toString(((SpelNodeImpl) node).getExitDescriptor(), "");
  }
}
