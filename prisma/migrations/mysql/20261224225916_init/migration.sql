CREATE TABLE `Publisher` (
    `id` INTEGER NOT NULL AUTO_INCREMENT,
    `name` VARCHAR(64) NOT NULL,
    `address` VARCHAR(255) NOT NULL DEFAULT '',
    `create_time` DATETIME(3) NOT NULL DEFAULT CURRENT_TIMESTAMP(3),
    `is_delete` BOOLEAN NOT NULL DEFAULT false,
    PRIMARY KEY (`id`),
    INDEX `Publisher_name_id_idx`(`name`, `id`)
) DEFAULT CHARACTER SET utf8mb4 /*!80017 COLLATE utf8mb4_0900_bin */ /*M! COLLATE utf8mb4_nopad_bin */;

CREATE TABLE `Author` (
    `id` INTEGER NOT NULL AUTO_INCREMENT,
    `name` VARCHAR(32) NOT NULL,
    `age` INTEGER NULL,
    `gender` ENUM('female', 'male', 'unstated') NOT NULL DEFAULT 'unstated',
    `create_time` DATETIME(3) NOT NULL DEFAULT CURRENT_TIMESTAMP(3),
    `is_delete` BOOLEAN NOT NULL DEFAULT false,
    PRIMARY KEY (`id`),
    INDEX `Author_name_id_idx`(`name`, `id`),
    INDEX `Author_age_id_idx`(`age`, `id`),
    INDEX `Author_gender_id_idx`(`gender`, `id`)
) DEFAULT CHARACTER SET utf8mb4 /*!80017 COLLATE utf8mb4_0900_bin */ /*M! COLLATE utf8mb4_nopad_bin */;

CREATE TABLE `_AuthorToBook` (
    `A` INTEGER NOT NULL,
    `B` INTEGER NOT NULL,
    UNIQUE INDEX `_AuthorToBook_AB_unique`(`A`, `B`),
    INDEX `_AuthorToBook_B_index`(`B`)
) DEFAULT CHARACTER SET utf8mb4 /*!80017 COLLATE utf8mb4_0900_bin */ /*M! COLLATE utf8mb4_nopad_bin */;

CREATE TABLE `AuthorDetail` (
    `id` INTEGER NOT NULL AUTO_INCREMENT,
    `address` VARCHAR(255) NOT NULL DEFAULT '',
    `telephone` VARCHAR(32) NOT NULL,
    `author_id` INTEGER NOT NULL,
    PRIMARY KEY (`id`),
    UNIQUE INDEX `AuthorDetail_author_id_key`(`author_id`)
) DEFAULT CHARACTER SET utf8mb4 /*!80017 COLLATE utf8mb4_0900_bin */ /*M! COLLATE utf8mb4_nopad_bin */;

CREATE TABLE `Book` (
    `id` INTEGER NOT NULL AUTO_INCREMENT,
    `name` VARCHAR(64) NOT NULL,
    `price` DECIMAL(5, 2) NOT NULL,
    `published_on` DATE NULL,
    `in_stock` BOOLEAN NOT NULL DEFAULT true,
    `img` VARCHAR(255) NULL,
    `create_time` DATETIME(3) NOT NULL DEFAULT CURRENT_TIMESTAMP(3),
    `is_delete` BOOLEAN NOT NULL DEFAULT false,
    `publisher_id` INTEGER NOT NULL,
    PRIMARY KEY (`id`),
    INDEX `Book_publisher_id_id_idx`(`publisher_id`, `id`),
    INDEX `Book_name_id_idx`(`name`, `id`),
    INDEX `Book_price_id_idx`(`price`, `id`),
    INDEX `Book_price_desc_id_idx`(`price` DESC, `id`),
    INDEX `Book_published_on_id_idx`(`published_on`, `id`),
    INDEX `Book_published_on_desc_id_idx`(`published_on` DESC, `id`)
) DEFAULT CHARACTER SET utf8mb4 /*!80017 COLLATE utf8mb4_0900_bin */ /*M! COLLATE utf8mb4_nopad_bin */;

CREATE TABLE `User` (
    `id` INTEGER NOT NULL AUTO_INCREMENT,
    `username` VARCHAR(32) NOT NULL,
    `email` VARCHAR(254) NOT NULL DEFAULT '',
    `password` LONGTEXT NOT NULL,
    `is_staff` BOOLEAN NOT NULL DEFAULT false,
    PRIMARY KEY (`id`),
    UNIQUE INDEX `User_username_key`(`username`)
) DEFAULT CHARACTER SET utf8mb4 /*!80017 COLLATE utf8mb4_0900_bin */ /*M! COLLATE utf8mb4_nopad_bin */;

CREATE TABLE `Comment` (
    `id` INTEGER NOT NULL AUTO_INCREMENT,
    `body` VARCHAR(2000) NOT NULL,
    `create_time` DATETIME(3) NOT NULL DEFAULT CURRENT_TIMESTAMP(3),
    `book_id` INTEGER NOT NULL,
    `owner_id` INTEGER NOT NULL,
    PRIMARY KEY (`id`),
    INDEX `Comment_book_id_id_idx`(`book_id`, `id`),
    INDEX `Comment_owner_id_idx`(`owner_id`)
) DEFAULT CHARACTER SET utf8mb4 /*!80017 COLLATE utf8mb4_0900_bin */ /*M! COLLATE utf8mb4_nopad_bin */;

CREATE TABLE `Account` (
    `id` INTEGER NOT NULL AUTO_INCREMENT,
    `name` VARCHAR(32) NOT NULL,
    `balance` DECIMAL(12, 2) NOT NULL DEFAULT 0,
    `owner_id` INTEGER NOT NULL,
    PRIMARY KEY (`id`),
    INDEX `Account_owner_id_id_idx`(`owner_id`, `id`)
) DEFAULT CHARACTER SET utf8mb4 /*!80017 COLLATE utf8mb4_0900_bin */ /*M! COLLATE utf8mb4_nopad_bin */;

CREATE TABLE `Token` (
    `digest` VARCHAR(255) NOT NULL,
    `created_at` DATETIME(3) NOT NULL DEFAULT CURRENT_TIMESTAMP(3),
    `expires_at` DATETIME(3) NULL,
    `user_id` INTEGER NOT NULL,
    PRIMARY KEY (`digest`),
    INDEX `Token_user_id_idx`(`user_id`)
) DEFAULT CHARACTER SET utf8mb4 /*!80017 COLLATE utf8mb4_0900_bin */ /*M! COLLATE utf8mb4_nopad_bin */;

CREATE TABLE `IdempotencyKey` (
    `digest` VARCHAR(255) NOT NULL,
    `fingerprint` LONGTEXT NOT NULL,
    `answer` LONGTEXT NOT NULL,
    `expires_at` DATETIME(3) NOT NULL,
    PRIMARY KEY (`digest`),
    INDEX `IdempotencyKey_expires_at_idx`(`expires_at`)
) DEFAULT CHARACTER SET utf8mb4 /*!80017 COLLATE utf8mb4_0900_bin */ /*M! COLLATE utf8mb4_nopad_bin */;

ALTER TABLE `_AuthorToBook` ADD CONSTRAINT `_AuthorToBook_A_fkey` FOREIGN KEY (`A`) REFERENCES `Author`(`id`) ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE `_AuthorToBook` ADD CONSTRAINT `_AuthorToBook_B_fkey` FOREIGN KEY (`B`) REFERENCES `Book`(`id`) ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE `AuthorDetail` ADD CONSTRAINT `AuthorDetail_author_id_fkey` FOREIGN KEY (`author_id`) REFERENCES `Author`(`id`) ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE `Book` ADD CONSTRAINT `Book_publisher_id_fkey` FOREIGN KEY (`publisher_id`) REFERENCES `Publisher`(`id`) ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE `Comment` ADD CONSTRAINT `Comment_book_id_fkey` FOREIGN KEY (`book_id`) REFERENCES `Book`(`id`) ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE `Comment` ADD CONSTRAINT `Comment_owner_id_fkey` FOREIGN KEY (`owner_id`) REFERENCES `User`(`id`) ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE `Account` ADD CONSTRAINT `Account_owner_id_fkey` FOREIGN KEY (`owner_id`) REFERENCES `User`(`id`) ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE `Token` ADD CONSTRAINT `Token_user_id_fkey` FOREIGN KEY (`user_id`) REFERENCES `User`(`id`) ON DELETE CASCADE ON UPDATE CASCADE;
