-- Version 1 of the server's database. Texts of problems and plans are JSON, compressed with zlib.

CREATE TABLE problems (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    created TEXT NOT NULL
);

-- Most versions share their problem with the one before.
CREATE TABLE documents (
    problem TEXT NOT NULL REFERENCES problems ON DELETE CASCADE,
    digest TEXT NOT NULL,
    text BLOB NOT NULL,
    PRIMARY KEY (problem, digest)
);

CREATE TABLE versions (
    problem TEXT NOT NULL REFERENCES problems ON DELETE CASCADE,
    version INTEGER NOT NULL,
    created TEXT NOT NULL,
    note TEXT NOT NULL,
    undo INTEGER, -- the version that undoing this one brings back
    status TEXT,
    cost REAL,
    warnings TEXT NOT NULL,
    digest TEXT NOT NULL,
    plan BLOB,
    PRIMARY KEY (problem, version)
);

CREATE TABLE solves (
    id TEXT PRIMARY KEY,
    problem TEXT NOT NULL REFERENCES problems ON DELETE CASCADE,
    base INTEGER NOT NULL,
    created TEXT NOT NULL,
    request TEXT NOT NULL,
    state TEXT NOT NULL,
    attempts INTEGER NOT NULL DEFAULT 0,
    message TEXT NOT NULL DEFAULT '',
    warnings TEXT NOT NULL DEFAULT '[]',
    seconds REAL,
    cost REAL,
    missing INTEGER,
    version INTEGER, -- that its plan became
    plan BLOB
);
CREATE INDEX solves_by_problem ON solves (problem);

CREATE TABLE mappings (
    name TEXT PRIMARY KEY,
    mapping TEXT NOT NULL
);
