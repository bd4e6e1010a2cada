# Shared by the scripts in this folder. Sourcing it moves to the repository's root.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

JOBS=${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}

fail() {
    echo "error: $*" >&2
    exit 1
}

step() {
    printf '\n== %s (at %d s)\n' "$*" "$SECONDS"
}

# Prints the home of a JDK 25.
jdk25() {
    local home
    for home in "${JAVA_HOME:-}" /usr/lib/jvm/* /Library/Java/JavaVirtualMachines/*/Contents/Home; do
        if grep -qs '^JAVA_VERSION="25' "$home/release"; then
            echo "$home"
            return
        fi
    done
    fail "JDK 25 was not found: set JAVA_HOME."
}

# Installs those of the named Debian packages that are missing.
apt_install() {
    local package missing=() sudo=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || sudo=(sudo)
    "${sudo[@]}" apt-get update -qq
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

maven() {
    mvn --batch-mode --no-transfer-progress "$@"
}

# For the Java linters, which parse with the compiler of the JDK that runs Maven.
maven_on_jdk25() {
    JAVA_HOME=$(jdk25) MAVEN_OPTS="${MAVEN_OPTS:-} --sun-misc-unsafe-memory-access=allow" maven "$@"
}

# Prints the path of the API jar, or of the jar with the given classifier.
jar_path() {
    echo "target/entropy-core-$(sed -n 's|^  <version>\(.*\)</version>|\1|p' pom.xml)${1:+-$1}.jar"
}
