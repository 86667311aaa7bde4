CREATE TABLE public."Comment" (
    id integer NOT NULL,
    text character varying(200) NOT NULL,
    "postId" integer NOT NULL
);
CREATE SEQUENCE public."Comment_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."Comment_id_seq" OWNED BY public."Comment".id;
CREATE TABLE public."Department" (
    id integer NOT NULL,
    title character varying(32) NOT NULL,
    "officeId" integer
);
CREATE SEQUENCE public."Department_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."Department_id_seq" OWNED BY public."Department".id;
CREATE TABLE public."Login" (
    id integer NOT NULL,
    digest character varying(64) NOT NULL,
    "userId" integer NOT NULL
);
CREATE SEQUENCE public."Login_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."Login_id_seq" OWNED BY public."Login".id;
CREATE TABLE public."Note" (
    id integer NOT NULL,
    title character varying(100) NOT NULL,
    "dueOn" date,
    archived boolean DEFAULT false NOT NULL,
    "updatedAt" timestamp(3) without time zone NOT NULL,
    "ownerId" integer NOT NULL
);
CREATE SEQUENCE public."Note_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."Note_id_seq" OWNED BY public."Note".id;
CREATE TABLE public."Office" (
    id integer NOT NULL,
    name character varying(32) NOT NULL
);
CREATE SEQUENCE public."Office_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."Office_id_seq" OWNED BY public."Office".id;
CREATE TABLE public."Post" (
    id integer NOT NULL,
    slug character varying(50) NOT NULL,
    title character varying(100) NOT NULL,
    content text DEFAULT ''::text NOT NULL,
    published boolean DEFAULT false NOT NULL,
    price numeric(6,2) DEFAULT 0 NOT NULL,
    views bigint DEFAULT 0 NOT NULL,
    meta jsonb,
    "publishedAt" timestamp(3) without time zone,
    "authorId" integer NOT NULL
);
CREATE SEQUENCE public."Post_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."Post_id_seq" OWNED BY public."Post".id;
CREATE TABLE public."Role" (
    id integer NOT NULL,
    title character varying(32) NOT NULL
);
CREATE SEQUENCE public."Role_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."Role_id_seq" OWNED BY public."Role".id;
CREATE TABLE public."Task" (
    "noteId" integer NOT NULL,
    number integer NOT NULL,
    text character varying(200) NOT NULL,
    done boolean DEFAULT false NOT NULL
);
CREATE TABLE public."User" (
    id integer NOT NULL,
    username character varying(32) NOT NULL,
    password character varying(200) NOT NULL,
    email character varying(254),
    level integer DEFAULT 1 NOT NULL,
    age integer DEFAULT 18 NOT NULL,
    "bornOn" date,
    avatar text,
    "departmentId" integer
);
CREATE SEQUENCE public."User_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."User_id_seq" OWNED BY public."User".id;
CREATE TABLE public."_RoleToUser" (
    "A" integer NOT NULL,
    "B" integer NOT NULL
);
CREATE TABLE public.applied_migrations (
    name character varying(100) NOT NULL
);
ALTER TABLE ONLY public."Comment" ALTER COLUMN id SET DEFAULT nextval('public."Comment_id_seq"'::regclass);
ALTER TABLE ONLY public."Department" ALTER COLUMN id SET DEFAULT nextval('public."Department_id_seq"'::regclass);
ALTER TABLE ONLY public."Login" ALTER COLUMN id SET DEFAULT nextval('public."Login_id_seq"'::regclass);
ALTER TABLE ONLY public."Note" ALTER COLUMN id SET DEFAULT nextval('public."Note_id_seq"'::regclass);
ALTER TABLE ONLY public."Office" ALTER COLUMN id SET DEFAULT nextval('public."Office_id_seq"'::regclass);
ALTER TABLE ONLY public."Post" ALTER COLUMN id SET DEFAULT nextval('public."Post_id_seq"'::regclass);
ALTER TABLE ONLY public."Role" ALTER COLUMN id SET DEFAULT nextval('public."Role_id_seq"'::regclass);
ALTER TABLE ONLY public."User" ALTER COLUMN id SET DEFAULT nextval('public."User_id_seq"'::regclass);
INSERT INTO public."Comment" VALUES (1, 'Mine came up in April.', 1);
INSERT INTO public."Comment" VALUES (2, '写得很清楚。', 1);
INSERT INTO public."Comment" VALUES (3, 'Mine came up in April.', 2);
INSERT INTO public."Comment" VALUES (4, '写得很清楚。', 2);
INSERT INTO public."Comment" VALUES (5, 'Mine came up in April.', 3);
INSERT INTO public."Comment" VALUES (6, '写得很清楚。', 3);
INSERT INTO public."Comment" VALUES (7, 'Mine came up in April.', 4);
INSERT INTO public."Comment" VALUES (8, '写得很清楚。', 4);
INSERT INTO public."Comment" VALUES (9, 'Good.', 5);
INSERT INTO public."Department" VALUES (1, 'Backend', 1);
INSERT INTO public."Department" VALUES (2, '销售', 2);
INSERT INTO public."Login" VALUES (1, '92a83277def72bbd3452f474382ecbf2bb71478a47be9dbf5853df14c841328a', 1);
INSERT INTO public."Note" VALUES (1, 'Spring', NULL, false, '2026-12-21 05:27:57.944', 1);
INSERT INTO public."Note" VALUES (2, 'Spring', NULL, false, '2026-12-21 05:27:58.959', 2);
INSERT INTO public."Note" VALUES (3, 'Spring', NULL, false, '2026-12-21 05:27:59.931', 3);
INSERT INTO public."Note" VALUES (4, 'Spring', NULL, false, '2026-12-21 05:28:00.687', 4);
INSERT INTO public."Note" VALUES (5, 'Water', '2020-05-01', false, '2026-12-21 05:28:03.619', 1);
INSERT INTO public."Note" VALUES (6, 'Graft', '2020-05-01', false, '2026-12-21 05:28:03.812', 1);
INSERT INTO public."Note" VALUES (7, 'Harvest', '2999-09-01', false, '2026-12-21 05:28:03.862', 1);
INSERT INTO public."Note" VALUES (8, 'Rest', NULL, false, '2026-12-21 05:28:03.883', 1);
INSERT INTO public."Note" VALUES (9, 'Sow', '2021-03-01', true, '2026-12-21 05:28:03.983', 1);
INSERT INTO public."Note" VALUES (10, 'Weed', NULL, false, '2026-12-21 05:28:03.938', 1);
INSERT INTO public."Office" VALUES (1, 'Lisbon');
INSERT INTO public."Office" VALUES (2, '上海');
INSERT INTO public."Post" VALUES (1, 'growing-ash', 'Growing ash from seed', 'Sow in autumn, and wait.', true, 4.50, 0, NULL, '2025-01-15 09:00:00', 1);
INSERT INTO public."Post" VALUES (2, 'growing-birch', 'Growing birch from seed', 'Sow in autumn, and wait.', true, 9.00, 0, NULL, '2025-02-15 09:00:00', 2);
INSERT INTO public."Post" VALUES (3, 'growing-cedar', 'Growing cedar from seed', 'Sow in autumn, and wait.', true, 13.50, 0, NULL, '2025-03-15 09:00:00', 3);
INSERT INTO public."Post" VALUES (4, 'growing-elm', 'Growing elm from seed', 'Sow in autumn, and wait.', false, 18.00, 0, NULL, NULL, 4);
INSERT INTO public."Post" VALUES (5, 'every-column', 'Every "column" 树', 'It''s all here.', true, 1234.56, 9007199254740993, '{"a": [1, null, "b"]}', '2025-06-01 12:30:15.123', 5);
INSERT INTO public."Post" VALUES (6, 'unfinished', 'Unfinished', '', false, 0.00, 0, NULL, NULL, 1);
INSERT INTO public."Role" VALUES (1, 'Author');
INSERT INTO public."Role" VALUES (2, 'Editor');
INSERT INTO public."Task" VALUES (1, 1, 'Prune', false);
INSERT INTO public."Task" VALUES (1, 2, 'Mulch', false);
INSERT INTO public."Task" VALUES (2, 1, 'Prune', false);
INSERT INTO public."Task" VALUES (2, 2, 'Mulch', false);
INSERT INTO public."Task" VALUES (3, 1, 'Prune', false);
INSERT INTO public."Task" VALUES (3, 2, 'Mulch', false);
INSERT INTO public."Task" VALUES (4, 1, 'Prune', false);
INSERT INTO public."Task" VALUES (4, 2, 'Mulch', false);
INSERT INTO public."Task" VALUES (5, 1, 'Water early', false);
INSERT INTO public."Task" VALUES (6, 1, 'Graft early', false);
INSERT INTO public."Task" VALUES (7, 1, 'Harvest early', false);
INSERT INTO public."Task" VALUES (8, 1, 'Rest early', true);
INSERT INTO public."Task" VALUES (9, 1, 'Sow early', false);
INSERT INTO public."Task" VALUES (10, 1, 'Weed early', true);
INSERT INTO public."User" VALUES (2, 'birch', 'scrypt$ced30e0aff84b1f97914559220a1c6f0$fe606b34b849a74c409ed3eb70e79723c81be3ed6ca5c5af7dfa24f0ac9a07d2', 'birch@example.com', 1, 21, NULL, NULL, 2);
INSERT INTO public."User" VALUES (3, 'cedar', 'scrypt$eb9d66a1626e34a92f7a2e73e12ce9ea$e93393120f9bf684831e79fffef4092e0f7d7be27395e9cc3e85444969e92127', 'cedar@example.com', 3, 58, '1968-12-31', NULL, NULL);
INSERT INTO public."User" VALUES (4, 'elm', 'scrypt$834037c0a7df26e92be7d2d27101ac2d$f9f1a69eccaf82ad68ceb21de58959191180c69f8b882a6538e034e0940b925a', 'elm@example.com', 1, 27, NULL, NULL, 1);
INSERT INTO public."User" VALUES (5, 'fir', 'scrypt$080c59dcdf2c6277d8aa573b7c92153e$6f3d6881df95edf3622bad3921e6ed0c9351997bcec95f2ef7ef72c5b74c1770', 'fir@example.com', 1, 18, '2000-02-29', NULL, 2);
INSERT INTO public."User" VALUES (1, 'ash', 'scrypt$31e0b4c22e71046daee6c38914ad2e7c$a43f6ea50a3e13ddf0159625c4acdbb8ad13bc0f9b71443587c853204e16d5c9', 'ash@example.com', 2, 34, NULL, 'ef1188d4-5e2d-4e17-abae-2d81695e966f.png', 1);
INSERT INTO public."_RoleToUser" VALUES (1, 1);
INSERT INTO public."_RoleToUser" VALUES (2, 1);
INSERT INTO public."_RoleToUser" VALUES (1, 2);
INSERT INTO public."_RoleToUser" VALUES (2, 5);
INSERT INTO public.applied_migrations VALUES ('0001_init');
SELECT pg_catalog.setval('public."Comment_id_seq"', 9, true);
SELECT pg_catalog.setval('public."Department_id_seq"', 2, true);
SELECT pg_catalog.setval('public."Login_id_seq"', 1, true);
SELECT pg_catalog.setval('public."Note_id_seq"', 10, true);
SELECT pg_catalog.setval('public."Office_id_seq"', 2, true);
SELECT pg_catalog.setval('public."Post_id_seq"', 6, true);
SELECT pg_catalog.setval('public."Role_id_seq"', 2, true);
SELECT pg_catalog.setval('public."User_id_seq"', 5, true);
ALTER TABLE ONLY public."Comment"
    ADD CONSTRAINT "Comment_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."Department"
    ADD CONSTRAINT "Department_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."Login"
    ADD CONSTRAINT "Login_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."Note"
    ADD CONSTRAINT "Note_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."Office"
    ADD CONSTRAINT "Office_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."Post"
    ADD CONSTRAINT "Post_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."Role"
    ADD CONSTRAINT "Role_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."Task"
    ADD CONSTRAINT "Task_pkey" PRIMARY KEY ("noteId", number);
ALTER TABLE ONLY public."User"
    ADD CONSTRAINT "User_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."_RoleToUser"
    ADD CONSTRAINT "_RoleToUser_pkey" PRIMARY KEY ("A", "B");
ALTER TABLE ONLY public.applied_migrations
    ADD CONSTRAINT applied_migrations_pkey PRIMARY KEY (name);
CREATE INDEX "Comment_postId_idx" ON public."Comment" USING btree ("postId");
CREATE INDEX "Department_officeId_idx" ON public."Department" USING btree ("officeId");
CREATE UNIQUE INDEX "Department_title_key" ON public."Department" USING btree (title);
CREATE UNIQUE INDEX "Login_digest_key" ON public."Login" USING btree (digest);
CREATE INDEX "Login_userId_idx" ON public."Login" USING btree ("userId");
CREATE UNIQUE INDEX "Note_ownerId_title_key" ON public."Note" USING btree ("ownerId", title);
CREATE UNIQUE INDEX "Office_name_key" ON public."Office" USING btree (name);
CREATE UNIQUE INDEX "Post_authorId_title_key" ON public."Post" USING btree ("authorId", title);
CREATE UNIQUE INDEX "Post_slug_key" ON public."Post" USING btree (slug);
CREATE UNIQUE INDEX "Role_title_key" ON public."Role" USING btree (title);
CREATE INDEX "User_departmentId_idx" ON public."User" USING btree ("departmentId");
CREATE UNIQUE INDEX "User_username_key" ON public."User" USING btree (username);
CREATE INDEX "_RoleToUser_B_index" ON public."_RoleToUser" USING btree ("B");
ALTER TABLE ONLY public."Comment"
    ADD CONSTRAINT "Comment_postId_fkey" FOREIGN KEY ("postId") REFERENCES public."Post"(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public."Department"
    ADD CONSTRAINT "Department_officeId_fkey" FOREIGN KEY ("officeId") REFERENCES public."Office"(id) ON UPDATE CASCADE ON DELETE SET NULL;
ALTER TABLE ONLY public."Login"
    ADD CONSTRAINT "Login_userId_fkey" FOREIGN KEY ("userId") REFERENCES public."User"(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public."Note"
    ADD CONSTRAINT "Note_ownerId_fkey" FOREIGN KEY ("ownerId") REFERENCES public."User"(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public."Post"
    ADD CONSTRAINT "Post_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES public."User"(id) ON UPDATE CASCADE ON DELETE RESTRICT;
ALTER TABLE ONLY public."Task"
    ADD CONSTRAINT "Task_noteId_fkey" FOREIGN KEY ("noteId") REFERENCES public."Note"(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public."User"
    ADD CONSTRAINT "User_departmentId_fkey" FOREIGN KEY ("departmentId") REFERENCES public."Department"(id) ON UPDATE CASCADE ON DELETE SET NULL;
ALTER TABLE ONLY public."_RoleToUser"
    ADD CONSTRAINT "_RoleToUser_A_fkey" FOREIGN KEY ("A") REFERENCES public."Role"(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public."_RoleToUser"
    ADD CONSTRAINT "_RoleToUser_B_fkey" FOREIGN KEY ("B") REFERENCES public."User"(id) ON UPDATE CASCADE ON DELETE CASCADE;
