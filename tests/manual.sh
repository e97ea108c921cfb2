#!/bin/bash
# Fails unless every exported call has a man page of its own, which describes each parameter. Usage: manual.sh SOURCE LIBRARY
set -euo pipefail
calls=$(nm -D --defined-only "$2" | awk '$2 == "T" && $3 ~ /^(EPS|KSP)/ { print $3 }' | sort)
pages=$(grep -h -A1 '^/\*@' "$1"/include/*.h | sed -n 's/^ *\([A-Za-z]*\) - .*/\1/p' | sort)
[ -n "$calls" ]
diff <(echo "$calls") <(echo "$pages")

awk '/^\/\*@/ { page = "" }
     /^ZOLO_EXTERN PetscErrorCode/ {
       count = split($0, parameters, ",")
       for (k = 1; k <= count; ++k) {
         name = parameters[k]
         gsub(/.*[ *(]|\[\]|\);/, "", name)
         if (name != "void" && page !~ "\n[-+.] +([a-z]+, *)*" name "[ ,]") { print "Not described: " name " in " $0; bad = 1 }
       }
     }
     { page = page "\n" $0 }
     END { exit bad }' "$1"/include/*.h
